package plot

import (
	"math"
	"slices"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/cli/report"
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
	// ratio names exp(slope), if the scale is labelled with that.
	ratio string
	// unit and nullLabel are for the title.
	unit, nullLabel string
}

func newAxis(r *pb.Result, rows []*pb.Coefficient) axis {
	// A row on which the data say nothing has no part in the scale.
	rows = slices.DeleteFunc(slices.Clone(rows), report.Blank)
	least, most := math.Inf(1), 0.0
	for _, c := range rows {
		least, most = min(least, c.StdError), max(most, c.StdError)
	}
	a := axis{null: r.NullValue, nullLabel: report.Null(r), ratio: report.TermsOf(r).Ratio, unit: report.Unit(r)}
	// Ratios per allele share a unit, however rare some alleles are.
	a.standardized = least > 0 && most > mostUnitRatio*least && (a.ratio == "" || !report.PerAllele(r))
	a.span(rows)
	if len(a.ticks()) < 2 {
		// The ratios are too close together for a float64 to tell apart.
		a.standardized = true
		a.span(rows)
	}
	return a
}

// span holds the null value, all naive intervals, and the exact ones' ends that are near.
func (a *axis) span(coefficients []*pb.Coefficient) {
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
	if a.standardized && !math.IsInf(slope, 0) { // whose standard error may be infinite too
		return (slope - a.null) / c.StdError
	}
	return slope
}

// fraction is 0 at the low end of the scale and 1 at the high end.
func (a *axis) fraction(v float64) float64 { return (v - a.low) / (a.high - a.low) }

func (a *axis) title() string {
	switch {
	case a.standardized && a.ratio != "":
		return "Standard errors of the log " + a.ratio + ", from a ratio of " + a.nullLabel
	case a.standardized:
		return "Standard errors from " + a.nullLabel + ", as the columns' units differ widely"
	case a.ratio != "":
		return report.Capitalized(a.ratio) + " " + a.unit + " (log scale)"
	default:
		return "Slope " + a.unit
	}
}

func (a *axis) ticks() []tick {
	if a.ratio != "" && !a.standardized {
		return ratioTicks(a.low, a.high)
	}
	return evenTicks(a.low, a.high)
}
