package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/screend/screend/internal/block"
)

// portable is the fallback, the oracle of the tests, and what finishes the rows
// that do not fill a register.
var portable = loops{
	name: "portable", lanes: 1, columns: 4, vectors: 2,
	dots:    everyShape(dotsPortable),
	combine: everyShape(combinePortable),
	scan: [formats][2]scanFunc{
		Float64: {scanPlain[float64], scanGuarded[float64]},
		Float32: {scanPlain[float32], scanGuarded[float32]},
		Int8:    {scanPlain[int8], scanGuarded[int8]},
	},
	widen: [formats][2]widenFunc{
		Float64: {widenPlain[float64], widenGuarded[float64]},
		Float32: {widenPlain[float32], widenGuarded[float32]},
		Int8:    {widenPlain[int8], widenGuarded[int8]},
	},
	addSquares: addSquaresPortable,
	weigh:      weighPortable,
	tally:      tallyPortable,
	decode:     decodePortable,
	decodeDot:  decodeDotPortable,
	digitDots:  everyCount(digitDotsPortable),
}

func everyShape(f tileFunc) tiles { return tiles{{f, f}, {f, f}, {f, f}, {f, f}} }

// dotsPortable is cells[i*stride+j] += a[i][aFrom+r] * b[j][bFrom+r]. It always
// works on four by two, repeating the last of a and b: the independent sums
// take little longer than one would.
func dotsPortable(cells []float64, stride int, a [][]float64, aFrom int, b [][]float64, bFrom, rows int, _, _ uintptr) {
	column := func(i int) []float64 { return a[min(i, len(a)-1)][aFrom:] }
	a0, a1, a2, a3 := column(0)[:rows], column(1)[:rows], column(2)[:rows], column(3)[:rows]
	b0, b1 := b[0][bFrom:][:rows], b[len(b)-1][bFrom:][:rows]
	var s00, s01, s10, s11, s20, s21, s30, s31 float64
	for r, u := range b0 {
		v := b1[r]
		s00, s01 = s00+a0[r]*u, s01+a0[r]*v
		s10, s11 = s10+a1[r]*u, s11+a1[r]*v
		s20, s21 = s20+a2[r]*u, s21+a2[r]*v
		s30, s31 = s30+a3[r]*u, s31+a3[r]*v
	}
	sums := [4][2]float64{{s00, s01}, {s10, s11}, {s20, s21}, {s30, s31}}
	for i := range a {
		for j := range b {
			cells[i*stride+j] += sums[i][j]
		}
	}
}

// combinePortable is a[i][aFrom+r] += cells[i*stride+j] * b[j][bFrom+r].
func combinePortable(cells []float64, stride int, a [][]float64, aFrom int, b [][]float64, bFrom, rows int, _, _ uintptr) {
	for i := range a {
		dst := a[i][aFrom:][:rows]
		for j := range b {
			weight := cells[i*stride+j]
			for r, v := range b[j][bFrom:][:rows] {
				dst[r] += weight * v
			}
		}
	}
}

func addSquaresPortable(dst, x []float64, weight float64) {
	for r, v := range x[:len(dst)] {
		dst[r] += weight * v * v
	}
}

func weighPortable(x, weights []float64, shift float64) (sum, squares float64) {
	for r, weight := range weights[:len(x)] {
		d := x[r] - shift
		sum, squares = sum+weight*d, squares+weight*d*d
	}
	return sum, squares
}

type number interface{ float64 | float32 | int8 }

// runRows is how many terms a portable scan adds in a row, which keeps its
// rounding as small as that of the many lanes of the others.
const runRows = 64

// The two scans must round alike, so float64() keeps the compiler from fusing one and not the other.
func scanPlain[T number](x []byte, v []float64, _ []bool, shift float64) (sum, squares, dot, absent float64, present int) {
	for from := 0; from < len(v); from += runRows {
		var runSum, runSquares float64
		for r, value := range block.View[T](x)[from:min(from+runRows, len(v))] {
			d := float64(value) - shift
			runSum += d
			runSquares += float64(d * d)
			dot += float64(d * v[from+r])
		}
		sum, squares = sum+runSum, squares+runSquares
	}
	return sum, squares, dot, 0, len(v)
}

func scanGuarded[T number](x []byte, v []float64, keep []bool, shift float64) (sum, squares, dot, absent float64, present int) {
	for from := 0; from < len(v); from += runRows {
		var runSum, runSquares float64
		for r, value := range block.View[T](x)[from:min(from+runRows, len(v))] {
			if !keep[from+r] || math.IsNaN(float64(value)) {
				absent += v[from+r]
				continue
			}
			d := float64(value) - shift
			runSum += d
			runSquares += float64(d * d)
			dot += float64(d * v[from+r])
			present++
		}
		sum, squares = sum+runSum, squares+runSquares
	}
	return sum, squares, dot, absent, present
}

func widenPlain[T number](dst []float64, x []byte, _ []bool, shift, _ float64) {
	for r, value := range block.View[T](x)[:len(dst)] {
		dst[r] = float64(value) - shift
	}
}

func widenGuarded[T number](dst []float64, x []byte, keep []bool, shift, fill float64) {
	for r, value := range block.View[T](x)[:len(dst)] {
		switch {
		case !keep[r]:
			dst[r] = 0
		case math.IsNaN(float64(value)):
			dst[r] = fill
		default:
			dst[r] = float64(value) - shift
		}
	}
}

// tallyPortable counts the codes 1, 2 and 3 in x AND mask.
func tallyPortable(x, mask []byte) (ones, twos, threes int) {
	const lowBits = 0x5555555555555555
	for len(x) > 0 {
		word, size := uint64(x[0]&mask[0]), 1
		if len(x) >= 8 {
			word, size = binary.LittleEndian.Uint64(x)&binary.LittleEndian.Uint64(mask), 8
		}
		low, high := word&lowBits, word>>1&lowBits
		ones += bits.OnesCount64(low &^ high)
		twos += bits.OnesCount64(high &^ low)
		threes += bits.OnesCount64(low & high)
		x, mask = x[size:], mask[size:]
	}
	return ones, twos, threes
}

// decodePortable sets dst[r] to the value of the r-th code of x.
func decodePortable(dst []float64, x []byte, values *[4]float64) {
	for ; len(dst) >= 4; dst, x = dst[4:], x[1:] {
		b := x[0]
		dst[0], dst[1], dst[2], dst[3] = values[b&3], values[b>>2&3], values[b>>4&3], values[b>>6]
	}
	for r := range dst {
		dst[r] = values[x[0]>>(2*r)&3]
	}
}

// decodeDotPortable is the dot product of v with the decoded x.
func decodeDotPortable(v []float64, x []byte, values *[4]float64) (dot float64) {
	for ; len(v) >= 4; v, x = v[4:], x[1:] {
		b := x[0]
		dot += (v[0]*values[b&3] + v[1]*values[b>>2&3]) + (v[2]*values[b>>4&3] + v[3]*values[b>>6])
	}
	for r := range v {
		dot += v[r] * values[x[0]>>(2*r)&3]
	}
	return dot
}
