package truncgauss

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

const (
	// A panel spans a fall of at most panelFall in the log density, which
	// panelNodes Gauss-Legendre nodes integrate to about 1e-13.
	panelNodes = 22
	panelFall  = 34
	// shortNodes do as well on at most shortShare of a panel.
	shortNodes = 8
	shortShare = 0.1
	// negligibleFall below its peak, a log-concave density has no mass left that matters.
	negligibleFall = 29
	// maxPanels is reached only where the log density is so large that its
	// rounding hides the fall, and hides the error of stopping as well.
	maxPanels = 12
	// edgeReach noise deviations inside the limits, selection is certain to rounding.
	edgeReach = 8
	// farthest keeps squares finite.
	farthest = 1e100
)

// rule is Gauss-Legendre quadrature on [0, 1].
type rule struct{ nodes, weights []float64 }

var panelRule, shortRule = legendre(panelNodes), legendre(shortNodes)

func legendre(count int) rule {
	r := rule{make([]float64, count), make([]float64, count)}
	quad.Legendre{}.FixedLocations(r.nodes, r.weights, 0, 1)
	return r
}

// randomized is the density of the estimate t given that t + noise fell in [lower, upper]:
//
//	exp(mean*t - t*t/2) * P(lower <= t + noise <= upper)
//
// up to a constant. It is log-concave, and its log curves by between 1 and 1 + 1/gamma.
type randomized struct {
	mean, lower, upper float64
	gamma, deviation   float64 // of the noise
	width              float64 // (upper - lower) / deviation, free of their rounding
}

// logRandomizedSide is logSide where it is the estimate plus noise that must lie in a piece.
func (p Pivot) logRandomizedSide(mean, side float64) float64 {
	type part struct {
		stretch
		piece
		bound float64
	}
	var parts []part
	pieces, noise := p.pieces(side), side*p.Noise
	origin := pieces[0].distance(-noise)
	// The log of the noise's density at a distance from a piece, over that of the observation from its own.
	fall := func(distance float64) float64 { return -(distance - origin) * (distance + origin) / (2 * p.Gamma) }
	for s := range p.Law.outwards(mean, side) {
		for _, c := range pieces {
			nearest := max(s.from, min(s.to, c.lower+noise))
			parts = append(parts, part{s, c, s.logBound(s.from, s.to) + fall(c.distance(nearest-noise))})
		}
	}
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(b.bound, a.bound) })
	total := math.Inf(-1)
	for _, part := range parts {
		if part.bound < total-negligibleFall {
			break
		}
		root := math.Sqrt(part.curvature)
		r := newRandomized(part.stretch, part.piece, noise, p.Gamma)
		total = logAdd(total, part.height+fall(part.distance(part.from-noise))+r.logUpTo((part.to-part.from)*root)-math.Log(root))
	}
	return total
}

func (c piece) distance(t float64) float64 { return math.Abs(t - max(c.lower, min(t, c.upper))) }

// newRandomized measures from the start of a stretch, in units that make its curvature 1.
func newRandomized(s stretch, c piece, noise, gamma float64) randomized {
	root := math.Sqrt(s.curvature)
	lower, upper := max(c.lower, -farthest*farthest), min(c.upper, farthest*farthest)
	return randomized{
		mean:  s.slope / root,
		lower: (noise - s.from + lower) * root, upper: (noise - s.from + upper) * root,
		gamma: gamma * s.curvature, deviation: math.Sqrt(gamma) * root,
		width: max((upper-lower)/math.Sqrt(gamma), 1/farthest),
	}
}

// logUpTo integrates from 0 to end. The stretch where selection is certain is
// a plain normal mass, which leaves only the edges, however sharp, to quadrature.
func (r *randomized) logUpTo(end float64) float64 {
	from, to := max(0, r.lower+edgeReach*r.deviation), min(end, r.upper-edgeReach*r.deviation)
	if from >= to {
		return r.logIntegral(0, end)
	}
	total := r.logBound(from) + logMass(from-r.mean, to-from)
	if from > 0 {
		total = logAdd(total, r.logIntegral(0, from))
	}
	if to < min(end, farthest) {
		total = logAdd(total, r.logIntegral(to, end))
	}
	return total
}

// logIntegral works outwards from near the density's peak in [from, to].
func (r *randomized) logIntegral(from, to float64) float64 {
	peak := r.mean - r.beyond(r.mean)/(1+r.gamma)
	peak = max(from, min(peak, to))
	return logAdd(r.logSweep(peak, -1, peak-from), r.logSweep(peak, 1, to-peak))
}

// logSweep integrates from start in the given direction, for the given length
// or until the density is negligible.
func (r *randomized) logSweep(start, direction, length float64) float64 {
	total, highest := math.Inf(-1), math.Inf(-1)
	for range maxPanels {
		if length <= 0 {
			break
		}
		span, rule := r.panelSpan(start), panelRule
		if length <= shortShare*span {
			rule = shortRule
		}
		span = min(span, length)
		var logs [panelNodes]float64
		for i, node := range rule.nodes {
			logs[i] = r.logDensity(start + direction*span*node)
			highest = max(highest, logs[i])
		}
		if math.IsInf(highest, 0) {
			return highest
		}
		sum := 0.0
		for i, weight := range rule.weights {
			sum += weight * math.Exp(logs[i]-highest)
		}
		total = logAdd(total, highest+math.Log(sum*span))
		if r.logDensity(start+direction*span) < highest-negligibleFall {
			break
		}
		start, length = start+direction*span, length-span
	}
	return total
}

// panelSpan is how far from t the log density can fall by panelFall at its greatest curvature.
func (r *randomized) panelSpan(t float64) float64 {
	slope := math.Abs(r.mean - t - r.beyond(t)/r.gamma)
	return 2 * panelFall / (slope + math.Hypot(slope, math.Sqrt(2*panelFall*(1+1/r.gamma))))
}

// beyond is t minus the nearest point within the limits.
func (r *randomized) beyond(t float64) float64 { return t - max(r.lower, min(t, r.upper)) }

// logBound is the quadratic part of the log density, and bounds it from above.
// It is 0 at t = 0, so that the two tails share no large term that would cancel.
func (r *randomized) logBound(t float64) float64 {
	here, origin := r.beyond(t), r.beyond(0)
	change := here - origin
	if here*origin > 0 {
		change = t
	}
	return t*(r.mean-t/2) - change*(here+origin)/(2*r.gamma)
}

func (r *randomized) logDensity(t float64) float64 {
	if outside := r.beyond(t); outside != 0 {
		return r.logBound(t) + logMass(math.Abs(outside)/r.deviation, r.width) - logSqrt2Pi
	}
	below := (t - r.lower) / r.deviation
	if r.width < 1 {
		return r.logBound(t) + logMass(-below, r.width) - below*below/2 - logSqrt2Pi
	}
	return r.logBound(t) + logAcrossZero(below, (r.upper-t)/r.deviation)
}
