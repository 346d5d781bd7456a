package family

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/kernel"
)

const (
	// A maximum that drifts further than this, in standard errors, is the ridge's and not the likelihood's.
	separatedDrift = 1e-3
	// A fit whose residuals have a smaller sum of squares has left nothing to explain.
	perfectFit = 1e-6
	// eventsPerTerm is the fewest at which the law held in our trials.
	eventsPerTerm = 5
)

// regression is a family with a likelihood. Selection is by the score test given the covariates,
// and each slope's law comes from its profile likelihood.
type regression struct {
	likelihood
	order   []int   // the sample in each of the likelihood's places
	scarce  int     // events, or the rarer outcome
	scale   float64 // the root of a weight that all samples share, and Working leaves out
	working Working

	// The covariates and any intercept, and their coefficients alone.
	nuisance [][]float64
	start    []float64
}

func keptSamples(keep []bool) (samples []int) {
	for sample, kept := range keep {
		if kept {
			samples = append(samples, sample)
		}
	}
	return samples
}

func (g *regression) Working() Working { return g.working }

// column puts a vector in the likelihood's order.
func (g *regression) column(v []float64, divisor float64) []float64 {
	x := make([]float64, len(g.order))
	for i, sample := range g.order {
		x[i] = v[sample] / divisor
	}
	return x
}

// fitCovariates returns the model at its maximum. variance is about a sample's weight.
func (g *regression) fitCovariates(d Data, intercept bool, variance float64) (*model, error) {
	design, _ := adjust.NewDesign(d.Keep, d.Intercept, nil, d.Covariates)
	for _, v := range design.Basis() {
		g.nuisance = append(g.nuisance, g.column(v, math.Sqrt(variance)))
	}
	if intercept {
		g.nuisance = append(g.nuisance, slices.Repeat([]float64{1 / math.Sqrt(variance*float64(len(g.order)))}, len(g.order)))
	}
	m := newModel(g.likelihood, len(g.order), g.nuisance)
	best, converged := m.climb(context.Background(), make([]float64, len(g.nuisance)), nil, exactly)
	switch {
	case !converged:
		return nil, fault.New(fault.NoAnswer, "the fit of the covariates alone does not converge; leave out any that all but decide the outcome")
	case floats.Dot(m.residuals, m.residuals) < perfectFit:
		return nil, fault.New(fault.NoAnswer, "the outcomes leave nothing to explain once the covariates, if any, are fitted; "+
			"leave out any that decide the outcome, and check the response")
	case floats.Norm(best.drift(), 2) > separatedDrift:
		g.working.Warnings.Add(fault.CovariatesSeparate, "The covariates alone decide some samples' outcomes, as a batch without cases or "+
			"events does, so their fit has no finite maximum. Those samples add nothing to the results.")
	}
	g.start = best.beta
	return m, nil
}

// fitted is the model of the covariates and some orthonormal vectors, at its maximum.
type fitted struct {
	columns [][]float64
	start   []float64
	best    point
	drift   []float64
	// guide stands in for the information wherever a model is too wide to find that often.
	guide cholesky
	// hopeless says that no profile can be trusted.
	hopeless bool
}

func (g *regression) fit(ctx context.Context, f *Fit, basis [][]float64) *fitted {
	all := &fitted{columns: slices.Clip(g.nuisance), start: append(slices.Clip(g.start), make([]float64, len(basis))...)}
	for _, v := range basis {
		all.columns = append(all.columns, g.column(f.Unweighed(v), g.scale))
	}
	m := newModel(g.likelihood, len(g.order), all.columns)
	var converged bool
	all.best, converged = m.climb(ctx, all.start, nil, exactly)
	if all.hopeless = !converged; converged {
		all.drift = all.best.drift()
	}
	if converged && len(all.columns) > maxNarrow {
		all.guide, all.hopeless = m.information(1e-3), floats.Dot(m.residuals, m.residuals) < perfectFit
	}
	return all
}

func (g *regression) Statistics(ctx context.Context, f *Fit) ([]Statistic, fault.Warnings, error) {
	var together *fitted
	terms := len(g.nuisance) + 1
	if f.Basis != nil {
		together = g.fit(ctx, f, f.Basis)
		terms = len(together.columns)
	}
	statistics, separates := make([]Statistic, len(f.Slopes)), make([]bool, len(f.Slopes))
	err := kernel.Share(ctx, cores(f.Samples(), likelihoodVectors(terms)), len(f.Slopes), func(j int) error {
		all, slope := together, f.Slopes[j]
		if all == nil {
			all, slope.Coordinates = g.fit(ctx, f, [][]float64{f.Direction(j)}), []float64{1}
		}
		p := newProfile(g, all, slope.Coordinates)
		statistics[j], separates[j] = p.statistic(ctx, slope, slope.Spread/g.scale, f.step(j)/g.scale)
		return ctx.Err()
	})
	if err != nil {
		return nil, nil, err
	}
	return statistics, g.warnings(f, terms, statistics, separates), nil
}

func (g *regression) warnings(f *Fit, terms int, statistics []Statistic, separates []bool) (warnings fault.Warnings) {
	var separating, blank []string
	for j, slope := range f.Slopes {
		if statistics[j].Blank {
			blank = append(blank, slope.Name)
		} else if separates[j] {
			separating = append(separating, slope.Name)
		}
	}
	if len(separating) > 0 {
		warnings.Add(fault.Separation, "These columns separate the outcomes, as when all carriers are cases, so the likelihood has no "+
			"finite maximum: %s. Their estimates come from a smoothed one; trust only the end of the interval that is nearer to no effect.",
			fault.Names(separating))
	}
	cure := "Use `condition=column`, which fits each column alone, or a smaller `k`."
	if f.Basis == nil {
		cure = "Only more samples, or fewer covariates if there are any, can help."
	}
	if len(blank) > 0 {
		warnings.Add(fault.SeparatedAlready, "The data say nothing about %s, as the model's other terms already decide the outcomes of "+
			"the samples that could tell: the interval is infinite and p is 1. %s", fault.Names(blank), cure)
	}
	if len(f.Slopes) > 0 && g.scarce < eventsPerTerm*terms {
		warnings.Add(fault.FewEvents, "There are under %d events, or samples of the rarer outcome, for each term of a fit (%d for %d), "+
			"so estimates are too large and the intervals are rough. %s", eventsPerTerm, g.scarce, terms, cure)
	}
	return warnings
}
