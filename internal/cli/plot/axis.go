package plot

import (
	"math"
	"strconv"

	pb "github.com/screend/screend/gen/screend/v1"
)

const (
	// mostUnitRatio is how far standard errors may differ before the small ones vanish on a shared scale.
	mostUnitRatio = 20
	// mostReach is how far exact intervals may stretch the scale on each side, in widths of what the naive ones need.
	mostReach = 1
)

// axis is the horizontal scale that all rows share.
type axis struct {
	low, high float64
	null      float64
	// standardized says that each row is in its own standard errors from the null value.
	standardized bool
}

func newAxis(coefficients []*pb.Coefficient, null float64) axis {
	least, most := math.Inf(1), 0.0
	for _, c := range coefficients {
		least, most = min(least, c.StdError), max(most, c.StdError)
	}
	a := axis{null: null, standardized: least > 0 && most > mostUnitRatio*least}
	a.low, a.high = a.origin(), a.origin()
	for _, c := range coefficients {
		a.include(a.value(c, c.NaiveLower))
		a.include(a.value(c, c.NaiveUpper))
	}
	reach := mostReach * (a.high - a.low)
	floor, ceiling := a.low-reach, a.high+reach
	for _, c := range coefficients {
		for _, end := range []float64{c.CiLower, c.CiUpper} {
			if v := a.value(c, end); floor <= v && v <= ceiling {
				a.include(v)
			}
		}
	}
	margin := (a.high - a.low) / 15
	if margin == 0 {
		margin = max(math.Abs(a.low), 1)
	}
	a.low, a.high = a.low-margin, a.high+margin
	return a
}

func (a *axis) include(v float64) { a.low, a.high = min(a.low, v), max(a.high, v) }

// origin is where the null value lies.
func (a *axis) origin() float64 {
	if a.standardized {
		return 0
	}
	return a.null
}

// value puts one of a coefficient's slopes on the scale.
func (a *axis) value(c *pb.Coefficient, slope float64) float64 {
	if a.standardized {
		return (slope - a.null) / c.StdError
	}
	return slope
}

// fraction is 0 at the low end of the scale and 1 at the high end.
func (a *axis) fraction(v float64) float64 { return (v - a.low) / (a.high - a.low) }

func (a *axis) title() string {
	if a.standardized {
		return "Standard errors from " + strconv.FormatFloat(a.null, 'g', -1, 64) + ", as the columns' units differ widely"
	}
	return "Slope per unit of the column"
}

type tick struct {
	value float64
	label string
}

// ticks are at most seven multiples of 1, 2 or 5 times a power of ten.
func (a *axis) ticks() []tick {
	const most = 7
	least := (a.high - a.low) / (most - 0.5)
	power := math.Pow(10, math.Floor(math.Log10(least)))
	step := power
	for _, multiple := range []float64{2, 5, 10} {
		if step < least {
			step = multiple * power
		}
	}
	var ticks []tick
	for i := range most {
		if v := (math.Ceil(a.low/step) + float64(i)) * step; v <= a.high {
			ticks = append(ticks, tick{v, strconv.FormatFloat(v, 'g', 14, 64)})
		}
	}
	return ticks
}
