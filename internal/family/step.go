package family

import (
	"math"
	"slices"

	"github.com/screend/screend/internal/block"
)

// stepOf is the spacing of the grid that a column's values lie on, or 0 if there is none.
// It is 1 for genotypes and counts, and follows a column that is rescaled.
func stepOf(f *Fit, column block.Column) float64 {
	cells := make([]float64, f.Samples())
	f.Values(cells, column)
	values := cells[:0]
	for i, v := range cells {
		if f.Keep()[i] && !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	least, most := slices.Min(values), slices.Max(values)
	// Euclid's algorithm, on values that may have been rounded to float32.
	const finest, slack = 1e-3, 1e-5
	step, rounding := most-least, slack*(most-least)
	for _, v := range values {
		for other := v - least; step >= finest*(most-least); {
			if other = math.Abs(other - step*math.Round(other/step)); !(other > rounding) {
				break
			}
			step, other = other, step
		}
	}
	if step >= finest*(most-least) {
		return step
	}
	if slices.ContainsFunc(values, func(v float64) bool { return v != math.Round(v) }) {
		return 0
	}
	return 1
}
