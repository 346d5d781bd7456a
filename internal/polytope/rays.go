package polytope

import "math"

// Allowed is all the δ that keep a selection: an interval around 0, and perhaps a second ray.
type Allowed struct {
	Limits
	// Mirror, unless it is 0, lies beyond a limit, and all from there outwards is allowed too.
	Mirror float64
}

// Rays is where a score may move if it must stay at least near on its own side of 0, or reach far on the other.
func Rays(score, near, far float64) Allowed {
	size := math.Abs(score)
	switch {
	case near == 0 && far == 0:
		return Allowed{Limits: Unbounded()}
	case near >= size*(1-Tie):
		near = size
	}
	if score < 0 {
		return Allowed{Limits{math.Inf(-1), size - near}, size + far}
	}
	return Allowed{Limits{near - size, math.Inf(1)}, -size - far}
}

// Widened has no limit nearer to 0 than the margin.
func (a Allowed) Widened(margin float64) Allowed {
	a.Lower, a.Upper = min(a.Lower, -margin), max(a.Upper, margin)
	if a.Mirror != 0 && a.Lower <= a.Mirror && a.Mirror <= a.Upper {
		return Allowed{Limits: Unbounded()}
	}
	return a
}

// Overtaken is the score t ≥ 0 from which on a column outscores another whose own score is then level + t·cosine.
func Overtaken(level, cosine float64) float64 {
	const closest = 1e-16 // a near copy's cosine may round to 1, or past it
	return max(level/max(1-cosine, closest), -level/max(1+cosine, closest))
}
