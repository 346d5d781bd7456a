package family

import (
	"math"

	"github.com/screend/screend/internal/fault"
)

// logistic is the likelihood of outcomes that are 0 or 1.
type logistic []float64

// newBinomial is logistic regression. Selection weighs each sample by its variance under the covariates alone.
func newBinomial(d Data) (Family, error) {
	least, most, twoValued := extent(d.Y, d.Keep)
	if !twoValued {
		return nil, badData("`family=binomial` needs a response with two values, but this one has more, from %g to %g; "+
			"code cases as 1 and controls as 0, or use `family=empirical`", least, most)
	}
	order := keptSamples(d.Keep)
	outcomes, cases := make(logistic, len(order)), 0
	for i, sample := range order {
		if d.Y[sample] == most {
			outcomes[i], cases = 1, cases+1
		}
	}
	g := &regression{likelihood: outcomes, order: order, scarce: min(cases, len(order)-cases), scale: 1}
	g.working.Events = new(int32(cases))
	if least != 0 || most != 1 {
		g.working.Warnings.Add(fault.ResponseCoded, "The response's higher value, %g, was taken to mark a case, and %g a control.", most, least)
	}
	share := float64(cases) / float64(len(order))
	covariates, err := g.fitCovariates(d, d.Intercept, share*(1-share))
	if err != nil {
		return nil, err
	}
	// A sample whose outcome the covariates make certain must not leave the design.
	const leastWeight = 1e-10
	g.working.Response, g.working.Weights = make([]float64, len(d.Y)), make([]float64, len(d.Y))
	for i, sample := range order {
		weight := max(covariates.weights[i], leastWeight)
		g.working.Response[sample], g.working.Weights[sample] = covariates.residuals[i]/weight, weight
	}
	return g, nil
}

func (outcomes logistic) evaluate(linear, residuals, weights []float64) (float64, correction) {
	// Each factor is at most 2, so one logarithm serves many.
	const perLog = 512
	value, product := 0.0, 1.0
	for i, y := range outcomes {
		size := math.Abs(linear[i])
		odds := math.Exp(-size)
		likelier := 1 / (1 + odds)
		residual := odds * likelier
		if (linear[i] > 0) != (y > 0) {
			value, residual = value-size, likelier
		}
		residuals[i], weights[i] = (2*y-1)*residual, odds*likelier*likelier
		if product *= 1 + odds; i%perLog == perLog-1 {
			value, product = value-math.Log(product), 1
		}
	}
	return value - math.Log(product), nil
}
