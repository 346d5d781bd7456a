package truncgauss

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

const (
	// A panel spans a fall of at most panelFall in the log density, which
	// panelNodes Gauss-Legendre nodes integrate to about 1e-13.
	panelNodes = 22
	panelFall  = 34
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

var nodes, weights = legendre()

func legendre() (x, w [panelNodes]float64) {
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	return x, w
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

func (p Pivot) randomizedLogOdds(mean float64) float64 {
	deviation := math.Sqrt(p.Gamma)
	lower, upper := max(p.Lower, -farthest*farthest), min(p.Upper, farthest*farthest)
	above := randomized{
		mean:  max(-farthest, min(mean, farthest)),
		lower: p.Noise + lower, upper: p.Noise + upper,
		gamma: p.Gamma, deviation: deviation,
		width: max((upper-lower)/deviation, 1/farthest),
	}
	below := above
	below.mean, below.lower, below.upper = -above.mean, -above.upper, -above.lower
	return below.logAboveZero() - above.logAboveZero()
}

// logAboveZero integrates over t > 0. The stretch where selection is certain is
// a plain normal mass, which leaves only the edges, however sharp, to quadrature.
func (r *randomized) logAboveZero() float64 {
	from, to := max(0, r.lower+edgeReach*r.deviation), r.upper-edgeReach*r.deviation
	if from >= to {
		return r.logIntegral(0, math.Inf(1))
	}
	total := r.logBound(from) + logMass(from-r.mean, to-from)
	if from > 0 {
		total = logAdd(total, r.logIntegral(0, from))
	}
	if to < farthest {
		total = logAdd(total, r.logIntegral(to, math.Inf(1)))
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
		span := min(r.panelSpan(start), length)
		var logs [panelNodes]float64
		for i, node := range nodes {
			logs[i] = r.logDensity(start + direction*span*node)
			highest = max(highest, logs[i])
		}
		if math.IsInf(highest, 0) {
			return highest
		}
		sum := 0.0
		for i, weight := range weights {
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
