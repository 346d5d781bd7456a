package kernel

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/screend/screend/internal/block"
)

func plainDots(a, b [][]float64, from int) (out []float64) {
	for _, x := range a {
		for _, y := range b {
			sum := 0.0
			for r := range x {
				sum += x[r] * y[from+r]
			}
			out = append(out, sum)
		}
	}
	return out
}

// shapes is every tile at a few lengths, and random larger products at all of them.
func shapes(a *arena, rows int) [][2]int {
	list := [][2]int{{a.IntN(10), a.IntN(12)}, {1 + a.IntN(5), groupVectors + a.IntN(4)}}
	if rows < 3 || rows%17 == 2 {
		for i := range active.columns * active.vectors {
			list = append(list, [2]int{1 + i%active.columns, 1 + i/active.columns})
		}
	}
	return list
}

func TestDots(t *testing.T) {
	eachCase(t, func(a *arena, rows int) {
		for _, shape := range shapes(a, rows) {
			from := a.IntN(3)
			x, y, out := a.vectors(shape[0], rows), a.vectors(shape[1], from+rows), a.floats(shape[0]*shape[1])
			want := plainDots(x, y, 0)
			Dots(out, x, y)
			a.expect(fmt.Sprint("Dots ", shape), rows, out, want)

			for i, dot := range plainDots(x, y, from) {
				want[i] += dot
			}
			ahead := Following(a.bytes(9), 1<<20)
			ahead.Pace(rows, len(x), len(y))
			AddDots(out, x, y, from, &ahead)
			a.expect(fmt.Sprint("AddDots ", shape), rows, out, want)
			a.release()
		}
	})
}

func TestCombine(t *testing.T) {
	eachCase(t, func(a *arena, rows int) {
		for _, shape := range shapes(a, rows) {
			from := a.IntN(3)
			dst, src, weights := a.vectors(shape[0], rows), a.vectors(shape[1], from+rows), a.floats(shape[0]*shape[1])
			want := slices.Concat(dst...)
			for i := range want {
				for j := range src {
					want[i] += weights[i/rows*len(src)+j] * src[j][from+i%rows]
				}
			}
			CombineFrom(dst, src, weights, from, &Prefetch{})
			a.expect(fmt.Sprint("Combine ", shape), rows, slices.Concat(dst...), want)
			a.release()
		}
	})
}

// numbers has NaNs, and infinities where not kept, if it is guarded.
func numbers(a *arena, f Format, rows, guarded int) (x []byte, keep []bool) {
	if guarded == 1 {
		keep = draw(a, rows, func() bool { return a.IntN(5) > 0 })
	}
	row := -1
	next := func() float64 {
		switch row++; {
		case keep != nil && a.IntN(5) == 0:
			return math.NaN()
		case keep != nil && !keep[row] && a.IntN(2) == 0:
			return math.Inf(1)
		default:
			return a.NormFloat64()
		}
	}
	switch f {
	case Float64:
		return block.Bytes(draw(a, rows, next)), keep
	case Float32:
		return block.Bytes(draw(a, rows, func() float32 { return float32(next()) })), keep
	default:
		return a.bytes(rows), keep
	}
}

func TestScanAndWiden(t *testing.T) {
	list := func(m Moments) []float64 { return []float64{m.Sum, m.Squares, m.Dot, m.Absent, float64(m.Present)} }
	eachCase(t, func(a *arena, rows int) {
		for f := range formats {
			for guarded := range 2 {
				name := fmt.Sprintf("format %d, guarded %d", f, guarded)
				x, keep := numbers(a, f, rows, guarded)
				v, shift, fill := a.floats(rows), a.NormFloat64(), a.NormFloat64()
				var got, want Moments
				got.Scan(f, x, v, keep, shift)
				want.add(portable.scan[f][guarded](x, v, keep, shift))
				a.expect("Scan, "+name, rows, list(got), list(want))

				widened := make([]float64, rows)
				portable.widen[f][guarded](widened, x, keep, shift, fill)
				if Widen(v, f, x, keep, shift, fill); !slices.Equal(v, widened) {
					a.t.Fatalf("Widen, %s: got %v, want %v", name, v, widened)
				}
			}
		}
	})
}

func TestAddSquares(t *testing.T) {
	eachCase(t, func(a *arena, rows int) {
		got, x := a.floats(rows), a.floats(rows)
		want := slices.Clone(got)
		for r, v := range x {
			want[r] += 0.3 * v * v
		}
		AddSquares(got, x, 0.3)
		a.expect("AddSquares", rows, got, want)
	})
}

func TestWeigh(t *testing.T) {
	eachCase(t, func(a *arena, rows int) {
		x, weights, want := a.floats(rows), a.floats(rows), make([]float64, 2)
		for r, v := range x {
			want[0], want[1] = want[0]+weights[r]*(v-0.5), want[1]+weights[r]*(v-0.5)*(v-0.5)
		}
		sum, squares := Weigh(x, weights, 0.5)
		a.expect("Weigh", rows, []float64{sum, squares}, want)
	})
}

// Passes are compared by the bits of these sums, and either form may take a column.
func TestBothScansRoundAlike(t *testing.T) {
	eachCase(t, func(a *arena, rows int) {
		for f := range formats {
			x, _ := numbers(a, f, rows, 0)
			v, shift := a.floats(rows), a.NormFloat64()
			var plain, guarded Moments
			plain.Scan(f, x, v, nil, shift)
			if guarded.Scan(f, x, v, slices.Repeat([]bool{true}, rows+1), shift); plain != guarded {
				a.t.Fatalf("format %d, %d rows: %v and %v", f, rows, plain, guarded)
			}
		}
	})
}

func TestGenotypes(t *testing.T) {
	code := func(x []byte, r int) byte { return x[r/4] >> (r % 4 * 2) & 3 }
	eachCase(t, func(a *arena, rows int) {
		x, mask := a.bytes(rows), a.bytes(rows)
		var counts [4]int
		for r := range 4 * rows {
			counts[code(x, r)&code(mask, r)]++
		}
		if ones, twos, threes := Tally(x, mask); [3]int{ones, twos, threes} != [3]int(counts[1:]) {
			a.t.Fatalf("Tally, %d bytes: got %d %d %d, want %v", rows, ones, twos, threes, counts[1:])
		}

		x, v, values := a.bytes(ceilDiv(rows, 4)), a.floats(rows), (*[4]float64)(a.floats(4))
		want := make([]float64, rows)
		for r := range want {
			want[r] = values[code(x, r)]
		}
		a.expect("DecodeDot", rows, []float64{DecodeDot(v, x, values)}, plainDots([][]float64{v}, [][]float64{want}, 0))
		if Decode(v, x, values); !slices.Equal(v, want) {
			a.t.Fatalf("Decode: got %v, want %v", v, want)
		}
	})
}

func TestShortOperandsPanicBeforeTheAssembly(t *testing.T) {
	long, short, x := make([]float64, 64), make([]float64, 63, 64), make([]byte, 512)
	for name, call := range map[string]func(){
		"Dots column":  func() { Dots(long, [][]float64{long, short}, [][]float64{long}) },
		"Dots vector":  func() { Dots(long, [][]float64{long}, [][]float64{short}) },
		"Combine":      func() { Combine([][]float64{long}, [][]float64{long}, nil) },
		"Scan values":  func() { new(Moments).Scan(Float64, x[:511], long, nil, 0) },
		"Widen values": func() { Widen(long, Float32, x[:255], nil, 0, 0) },
		"Widen keep":   func() { Widen(long, Int8, x, make([]bool, 63, 64), 0, 0) },
		"Tally":        func() { Tally(x, x[:511]) },
		"Decode":       func() { Decode(long, x[:15], new([4]float64)) },
		"DecodeDot":    func() { DecodeDot(long, x[:15], new([4]float64)) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func TestChoosingASet(t *testing.T) {
	for _, set := range runnable() {
		if !agrees(set) {
			t.Errorf("%s fails its self-check", set.name)
		}
	}
	good, bad := portable, portable
	good.name, bad.name = "good", "bad"
	bad.widen[Int8][1] = widenPlain[int8]
	for _, test := range []struct {
		wanted, want string
		warnings     int
	}{{"", "good", 1}, {"good", "good", 0}, {"portable", "portable", 0}, {"typo", "good", 2}} {
		warnings := 0
		got := choose([]*loops{&bad, &good, &portable}, test.wanted, func(string) { warnings++ })
		if got.name != test.want || warnings != test.warnings {
			t.Errorf("wanting %q gave %s and %d warnings", test.wanted, got.name, warnings)
		}
	}
}

func TestDigitDots(t *testing.T) {
	eachCase(t, func(a *arena, rows int) {
		rows = rows*(1+rows%9) + 1 // some past a tile
		vectors := make([][]int8, 1+a.IntN(14))
		for j := range vectors {
			for range rows {
				vectors[j] = append(vectors[j], []int8{127, -127, int8(a.IntN(255) - 127)}[j%3])
			}
		}
		byCode := [][4]uint8{{MaxLevel, MaxLevel, MaxLevel, MaxLevel}, {MaxLevel, uint8(a.IntN(MaxLevel)), 16, 0}}
		columns, want := [][]byte{a.bytes((rows + 3) / 4), a.bytes((rows + 3) / 4)}, make([]int64, 2*len(vectors))
		for i, column := range columns {
			for j, v := range vectors {
				for r, digit := range v {
					want[i*len(vectors)+j] += int64(byCode[i][column[r/4]>>(r%4*2)&3]) * int64(digit)
				}
			}
		}
		got := make([]int64, len(want))
		if NewDigits(vectors).Dots(got, columns, []Levels{NewLevels(byCode[0]), NewLevels(byCode[1])}); !slices.Equal(got, want) {
			a.t.Fatalf("%d rows: got %v, want %v", rows, got, want)
		}
	})
}
