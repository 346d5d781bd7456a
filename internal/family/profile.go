package family

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/kernel"
)

const (
	// maxNarrow is the most terms for which every step of a profile finds the whole information.
	maxNarrow = 48
	// maxDirections bounds the subspace in which a wider model is refitted.
	maxDirections = 24
	// nearly is the gain that a refit may leave. K′ is corrected for it to first order.
	nearly = 1e-3
	// Data that hold less than this share of the blur's information leave a slope to the blur alone.
	drowned = 0.01
	// usualBlur is a twentieth of a standard error.
	usualBlur = 1.0 / 400
)

func likelihoodVectors(terms int) int {
	if terms > maxNarrow {
		return 2*workerVectors + maxDirections
	}
	return 2 * workerVectors
}

// profile is K(b) = −ℓ(b), the log-likelihood with held′β at b and all else refitted. b is
// in the standard errors of the working problem, and K′(b) is the statistic less its observed value.
type profile struct {
	*fitted
	model *model
	held  []float64
	seen  []refit
}

// refit is the maximum at one b.
type refit struct {
	knot
	beta, tangent []float64
}

func newProfile(g *regression, all *fitted, coordinates []float64) *profile {
	held := append(make([]float64, len(g.nuisance)), coordinates...)
	return &profile{fitted: all, model: newModel(g.likelihood, len(g.order), all.columns), held: held}
}

func refitOf(p point, held []float64) refit {
	tangent, curvature := p.information.tangent(held)
	return refit{knot{floats.Dot(held, p.beta), -floats.Dot(p.gradient, tangent), curvature}, p.beta, tangent}
}

// statistic is the double saddlepoint. unit is the slope at b = 1, and step the statistic's.
func (p *profile) statistic(ctx context.Context, slope Slope, unit, step float64) (s Statistic, separates bool) {
	s = Statistic{StdError: math.Inf(1), Unit: unit, Margin: step / 2, Blank: true}
	if p.hopeless {
		return s, false
	}
	// Adding blur·b²/2 to K leaves tails to a statistic at the end of its range. Unless
	// the steps ask for more, it must not pull a strong estimate over a twentieth of its error.
	centre := refitOf(p.best, p.held)
	blur := max(step*step/12, min(usualBlur, math.Sqrt(centre.curvature)/20/math.Abs(centre.at)))
	separates = centre.curvature < drowned*blur || math.Abs(floats.Dot(p.held, p.drift)) > separatedDrift*max(1, math.Abs(centre.at))
	if separates {
		blur = max(blur, usualBlur)
		var ok bool
		if centre, ok = p.smoothedMaximum(ctx, blur); !ok {
			return s, true
		}
		s.StdError = unit / math.Sqrt(centre.curvature+blur)
	} else {
		s.StdError = unit / math.Sqrt(centre.curvature)
	}
	p.seen = []refit{centre}
	smoothed := func(k knot) knot { return knot{k.at - centre.at, k.t + blur*k.at, k.curvature + blur} }
	curve := func(at float64) (knot, bool) {
		r, ok := p.refitNear(ctx, centre.at+at)
		return smoothed(r.knot), ok
	}
	errors := 10 * max(1, 1/math.Sqrt(centre.curvature+blur))
	far := func(k knot) bool {
		// Towards 0, the law must reach the estimates of the other sign too.
		return k.at > errors+max(0, -2*centre.at) || -k.at > errors+max(0, 2*centre.at) ||
			k.at > 0 && k.t > max(slope.Upper, s.Margin) || k.at < 0 && k.t < min(slope.Lower, -s.Margin)
	}
	s.Law = lawOf(tabulate(curve, smoothed(centre.knot), 1.5, far), true)
	s.Estimate, s.Centre, s.Blank = centre.at*unit, centre.at*unit, false
	return s, separates
}

// smoothedMaximum finds where K′(b) + blur·b is 0, starting from b = 0. It fails if K is flat there.
func (p *profile) smoothedMaximum(ctx context.Context, blur float64) (refit, bool) {
	r, ok := p.refit(ctx, p.start, p.held, exactly)
	if !ok || max(r.curvature, r.t*r.t) < drowned*blur {
		return r, false
	}
	low, high := min(0, -r.t/blur), max(0, -r.t/blur)
	for range maxNewtonSteps {
		t, curvature := r.t+blur*r.at, r.curvature+blur
		if t*t < 1e-8*curvature || high-low < 1e-4 {
			break
		}
		if t < 0 {
			low = r.at
		} else {
			high = r.at
		}
		next := r.at - t/curvature
		if !(low < next && next < high) {
			next = (low + high) / 2
		}
		p.seen = append(p.seen, r)
		if r, ok = p.refitNear(ctx, next); !ok {
			return r, false
		}
	}
	return r, true
}

// refitNear starts from the nearest refit so far.
func (p *profile) refitNear(ctx context.Context, b float64) (refit, bool) {
	from := slices.MinFunc(p.seen, func(x, y refit) int { return cmp.Compare(math.Abs(x.at-b), math.Abs(y.at-b)) })
	r, ok := p.refit(ctx, floats.AddScaledTo(make([]float64, len(p.held)), from.beta, b-from.at, from.tangent), from.tangent, nearly)
	if ok {
		p.seen = append(p.seen, r)
	}
	return r, ok
}

func (p *profile) refit(ctx context.Context, start, tangent []float64, tolerance float64) (refit, bool) {
	if p.guide != nil {
		return p.refitWide(ctx, start, tangent)
	}
	best, ok := p.model.climb(ctx, start, p.held, tolerance)
	if !ok {
		return refit{}, false
	}
	return refitOf(best, p.held), true
}

// refitWide costs the model's width, and not its square. It refits within a few
// directions, and adds the guide's step for the whole model while that promises a gain.
func (p *profile) refitWide(ctx context.Context, beta, tangent []float64) (refit, bool) {
	m, fresh := p.model, [][]float64{slices.Clone(tangent), slices.Clone(beta)}
	m.columns = m.columns[:0:0]
	var directions [][]float64
	for {
		known := len(directions)
		for _, v := range fresh {
			if orthonormalize(v, directions) {
				directions, m.columns = append(directions, v), append(m.columns, make([]float64, len(m.linear)))
			}
		}
		kernel.Combine(m.columns[known:], p.columns, slices.Concat(directions[known:]...))
		held := inBasis(directions, p.held)
		best, ok := m.climb(ctx, inBasis(directions, beta), held, nearly)
		if !ok {
			return refit{}, false
		}
		r := refitOf(best, held)
		r.beta, r.tangent = fromBasis(directions, r.beta), fromBasis(directions, r.tangent)
		gradient := m.gradient(p.columns, r.beta)
		step := p.guide.step(gradient, p.held)
		if floats.Dot(step, gradient) < 10*nearly || len(directions) == maxDirections || len(directions) == known {
			return r, true
		}
		beta, fresh = r.beta, [][]float64{step}
	}
}

func inBasis(basis [][]float64, v []float64) []float64 {
	coordinates := make([]float64, len(basis))
	kernel.Dots(coordinates, [][]float64{v}, basis)
	return coordinates
}

func fromBasis(basis [][]float64, coordinates []float64) []float64 {
	v := make([]float64, len(basis[0]))
	kernel.Combine([][]float64{v}, basis, coordinates)
	return v
}
