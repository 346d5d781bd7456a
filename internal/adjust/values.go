package adjust

import (
	"bytes"
	"fmt"
	"math"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

const (
	largestValue  = 1e150
	smallestScale = 1e-150

	// A column whose raw norm lies between these breaks neither limit, and its
	// squares are safe down to the point where it counts as constant.
	ordinaryFrom = 1e-125
	ordinaryTo   = 1e149
)

// ValueError is a value in a kept sample that is infinite or beyond 1e150 in
// size. With Sample -1, it is a column whose largest size, Value, is not 0 but
// is under 1e-150.
type ValueError struct {
	Column, Sample int // within the Load, and among all samples
	Value          float64
}

func (e *ValueError) Error() string {
	if e.Sample < 0 {
		return fmt.Sprintf("every value of column %d is under %g in size", e.Column, smallestScale)
	}
	return fmt.Sprintf("sample %d of column %d is %g, which is beyond %g in size", e.Sample, e.Column, e.Value, largestValue)
}

// inspect returns the largest size of a kept value, in a column of no ordinary norm.
func (d *Design) inspect(c *column) (size float64, err *ValueError) {
	if c.raw == 0 && (c.format() != kernel.Float64 || bytes.Count(c.Data, []byte{0}) == len(c.Data)) {
		return 0, nil // no square of a narrower value underflows
	}
	rows := block.View[uint32](c.Rows)
	for i := range c.format().Count(c.Data) {
		sample, v := i, c.value(i)
		if c.Encoding == block.Sparse {
			sample = int(rows[i])
		}
		if math.Abs(v) > size && d.keep[sample] {
			if size = math.Abs(v); size > largestValue {
				return 0, &ValueError{Sample: sample, Value: v}
			}
		}
	}
	if size > 0 && size < smallestScale {
		return 0, &ValueError{Sample: -1, Value: size}
	}
	return size, nil
}
