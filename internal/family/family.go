// Package family knows what kind of response there is: the working response and weights
// that selection sees, and for each slope its estimate and the law of its statistic.
package family

import (
	"context"
	"math"

	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/truncgauss"
)

// Family is one kind of response, with its data. It never changes.
type Family interface {
	Working() Working
	// Statistics has an entry for each of the fit's slopes.
	Statistics(ctx context.Context, f *Fit) ([]Statistic, fault.Warnings, error)
}

// Data is the user's values, one for each sample. Those of the samples kept are all finite.
type Data struct {
	Keep              []bool
	Y, Weights, Event []float64
	Covariates        [][]float64
	Intercept         bool
}

// Working is a weighted least-squares problem that selects as the family would.
type Working struct {
	Response, Weights []float64 // raw; Weights may be nil
	// Events counts the cases or events, if the family has any.
	Events   *int32
	Warnings fault.Warnings
}

// Fit is the working problem's regression on the selected columns.
type Fit struct {
	*adjust.Design
	Y       []float64 // adjusted
	Sigma   float64
	Columns int64 // that were chosen from
	Members []block.Column
	// Scores is each member, adjusted and of unit norm, times Y.
	Scores []float64
	// Slopes has one for each member, and then the contrasts.
	Slopes []Slope
	// Basis is orthonormal, and spans the members. It is nil where each has a regression of its own.
	Basis [][]float64
	// Direction is a slope's unit vector, which must not be changed.
	Direction func(slope int) []float64
}

// Slope is Spread·Along by least squares.
type Slope struct {
	Name   string
	Terms  []Term
	Spread float64
	// Along is the direction times Y.
	Along float64
	// Coordinates is the direction in the fit's Basis, if it has one.
	Coordinates []float64
	// The law need hold only from Lower to Upper, in σ from the statistic.
	Lower, Upper float64
}

// Term is a multiple of a member's slope.
type Term struct {
	Member int
	Weight float64
}

// Statistic is a slope's Along over σ, as measured from its observed value.
type Statistic struct {
	// Estimate and StdError ignore selection.
	Estimate, StdError float64
	// Law is the statistic's, at a mean m, when the slope is Centre + m·Unit.
	Law          *truncgauss.Law
	Centre, Unit float64
	// Margin is how near to a statistic that moves in steps a limit may be.
	Margin float64
	// Blank says that the data hold nothing on the slope. Estimate is then 0, and StdError infinite.
	Blank bool
}

// EstimateAt is the estimate that another value of the statistic would give.
func (s *Statistic) EstimateAt(t float64) float64 { return s.Estimate + s.Unit*s.Law.MeanOf(t) }

// leastSquares is each slope under the normal law.
func leastSquares(f *Fit) []Statistic {
	statistics := make([]Statistic, len(f.Slopes))
	for j, slope := range f.Slopes {
		estimate, spread := slope.Spread*slope.Along, slope.Spread*f.Sigma
		statistics[j] = Statistic{Estimate: estimate, StdError: spread, Centre: estimate, Unit: spread}
	}
	return statistics
}

// extent gives the least and greatest of the kept values, and whether there is none between them.
func extent(values []float64, keep []bool) (least, most float64, twoAtMost bool) {
	least, most = math.Inf(1), math.Inf(-1)
	for i, v := range values {
		if keep[i] {
			least, most = min(least, v), max(most, v)
		}
	}
	for i, v := range values {
		if keep[i] && v != least && v != most {
			return least, most, false
		}
	}
	return least, most, true
}

func badData(format string, args ...any) error { return fault.New(fault.InvalidData, format, args...) }
