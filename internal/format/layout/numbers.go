package layout

import (
	"math"
	"strconv"
	"strings"
	"sync"

	"github.com/screend/screend/internal/block"
)

// NumberAsID spells a number as a text file would, with "" for a missing one.
func NumberAsID(number float64) string {
	if math.IsNaN(number) {
		return ""
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}

// ParseCell reads a decimal number. Anything else gives NaN and false.
func ParseCell(cell string) (number float64, ok bool) {
	number, err := strconv.ParseFloat(cell, 64)
	if err != nil || strings.IndexByte(cell, '_') >= 0 || strings.ContainsAny(cell[:min(len(cell), 3)], "xX") { // Go's own 1_0 and 0x1p2
		return math.NaN(), false
	}
	return number, true
}

// Expand writes a column's values, with NaN where missing.
func Expand(dst []float64, c block.Column) {
	switch c.Encoding {
	case block.Float32:
		Convert(dst, block.View[float32](c.Data))
	case block.Int8:
		Convert(dst, block.View[int8](c.Data))
	case block.Genotype:
		copies := [4]float64{2, math.NaN(), 1, 0}
		for i := range dst {
			dst[i] = copies[c.Data[i/4]>>(i%4*2)&3]
		}
	case block.Sparse:
		clear(dst)
		values := block.View[float64](c.Data)
		for i, row := range block.View[uint32](c.Rows) {
			dst[row] = values[i]
		}
	default:
		copy(dst, block.View[float64](c.Data))
	}
}

// Number is a type that files store values in.
type Number interface {
	~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~float32 | ~float64
}

// Convert copies numbers from one type to another.
func Convert[To, From Number](dst []To, src []From) {
	dst = dst[:len(src)]
	for i, value := range src {
		dst[i] = To(value)
	}
}

// Halves gives the value of each float16.
var Halves = sync.OnceValue(func() *[1 << 16]float32 {
	table := new([1 << 16]float32)
	for half := range 1 << 15 {
		exponent, fraction := half>>10, float64(half&1023)
		value := math.Ldexp(1024+fraction, exponent-25)
		switch {
		case exponent == 0:
			value = math.Ldexp(fraction, -24)
		case exponent == 31 && fraction == 0:
			value = math.Inf(1)
		case exponent == 31:
			value = math.NaN()
		}
		table[half], table[half|1<<15] = float32(value), float32(-value)
	}
	return table
})
