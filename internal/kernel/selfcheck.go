package kernel

import (
	"math"
	"slices"

	"github.com/screend/screend/internal/block"
)

// checkRows reaches both the unrolled and the single-register loop at every width.
const checkRows = 40

// agrees runs every function of a set beside the portable one, on whole numbers
// so that the results must be equal. It takes microseconds, and guards against
// a processor or emulator that claims instructions which it gets wrong.
func agrees(l *loops) bool {
	return tilesAgree(l) && numbersAgree(l) && genotypesAgree(l) && digitsAgree(l)
}

// pattern is small whole numbers that differ with the seed.
func pattern[T number](count, seed int) []T {
	values := make([]T, count)
	for i := range values {
		values[i] = T((i*i+i*seed+seed)%251 - 125)
	}
	return values
}

func tilesAgree(l *loops) bool {
	const rows = 11
	patterns := func(count, seed int) [][]float64 {
		return slices.Collect(slices.Chunk(pattern[float64](count*rows, seed), rows))
	}
	results := func(set *loops, columns, vectors int) []float64 {
		a, b, cells := patterns(columns, 1), patterns(vectors, 2), pattern[float64](columns*vectors, 3)
		set.sweep(set.dots, cells, a, b, 0, &Prefetch{})
		set.sweep(set.combine, cells, a, b, 0, &Prefetch{})
		return append(cells, slices.Concat(a...)...)
	}
	for columns := 1; columns <= l.columns; columns++ {
		for vectors := 1; vectors <= l.vectors; vectors++ {
			if !slices.Equal(results(l, columns, vectors), results(&portable, columns, vectors)) {
				return false
			}
		}
	}
	return true
}

func numbersAgree(l *loops) bool {
	doubles, singles, v := pattern[float64](checkRows, 4), pattern[float32](checkRows, 5), pattern[float64](checkRows, 6)
	data := [formats][]byte{block.Bytes(doubles), block.Bytes(singles), block.Bytes(pattern[int8](checkRows, 7))}
	keep := make([]bool, checkRows)
	for r := range keep {
		keep[r] = r%3 != 1
	}
	results := func(set *loops, f, guarded int) []float64 {
		dst := make([]float64, checkRows)
		set.widen[f][guarded](dst, data[f], keep, 3, 7)
		weighted, weightedSquares := set.weigh(v, pattern[float64](checkRows, 8), 3)
		set.addSquares(dst, v, 5)
		sum, squares, dot, absent, present := set.scan[f][guarded](data[f], v, keep, 3)
		return append(dst, sum, squares, dot, absent, float64(present), weighted, weightedSquares)
	}
	for guarded := range 2 {
		for f := range data {
			if !slices.Equal(results(l, f, guarded), results(&portable, f, guarded)) {
				return false
			}
		}
		for r := 0; r < checkRows; r += 5 {
			doubles[r], singles[r] = math.NaN(), float32(math.NaN())
		}
	}
	return true
}

func genotypesAgree(l *loops) bool {
	x, mask, v := block.Bytes(pattern[int8](128, 8)), block.Bytes(pattern[int8](128, 9)), pattern[float64](2*wordCodes, 10)
	values := &[4]float64{1<<30 + 1, -3, 5<<25 + 7, 11}
	results := func(set *loops) []float64 {
		dst := make([]float64, len(v))
		set.decode(dst, x, values)
		ones, twos, threes := set.tally(x, mask)
		return append(dst, set.decodeDot(v, x, values), float64(ones), float64(twos), float64(threes))
	}
	return slices.Equal(results(l), results(&portable))
}

func digitsAgree(l *loops) bool {
	x, digits := block.Bytes(pattern[int8](2*chunkBytes, 11)), pattern[int8](2*digitGroup*chunkCodes, 12)
	levels := NewLevels([4]uint8{MaxLevel, 7, 16, 0})
	for i, loop := range l.digitDots {
		var got, want [digitGroup]int32
		loop(&got, x, digits, &levels)
		if portable.digitDots[i](&want, x, digits, &levels); got != want {
			return false
		}
	}
	return true
}
