package family

import (
	"math"
	"slices"
)

// step is how far a slope's Along moves when one sample's raw response, or residual, moves by 1 and its column by
// one step of its grid. A contrast takes its columns' steps by their shares in its variance.
func (f *Fit) step(slope int) float64 {
	cells, terms := make([]float64, f.Samples()), f.Slopes[slope].Terms
	var sum, shares float64
	for _, term := range terms {
		f.Values(cells, f.Members[term.Member])
		spread := f.Slopes[term.Member].Spread
		part := term.Weight * spread / f.Slopes[slope].Spread
		sum, shares = sum+part*part*spread*gridOf(cells, f.Keep()), shares+part*part
	}
	return sum / shares
}

// gridOf is the spacing of the grid that the kept cells lie on, or 0 if there is none. It is 1 for
// genotypes and counts, and follows a column that is rescaled. It overwrites the cells.
func gridOf(cells []float64, keep []bool) float64 {
	values := cells[:0]
	for i, v := range cells {
		if keep[i] && !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	least, most := slices.Min(values), slices.Max(values)
	// Euclid's algorithm, on values that may have been rounded to float32.
	const finest, slack = 1e-3, 1e-5
	step, rounding := most-least, slack*(most-least)
	for _, v := range values {
		// Equal values round alike, so this one differs from an end, and an outlier has set the range.
		if gap := min(v-least, most-v); gap > 1e-7*rounding && gap <= rounding {
			step = 0
		}
		for other := v - least; step > 0 && step >= finest*(most-least); {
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
