// Package polytope finds how far the response can move along a line before the
// selection changes. The move is δ times a unit vector, so δ is in the response's units.
package polytope

import "math"

const (
	// Tie is the relative gap within which two scores are equal.
	Tie = 1e-9
	// zeroSlope is the size, relative to a column's norm, of a slope that is only rounding.
	zeroSlope = 1e-10
)

// Limits is the interval of δ that keeps the selection. It contains 0.
type Limits struct{ Lower, Upper float64 }

// Unbounded is the limits before any constraint.
func Unbounded() Limits { return Limits{math.Inf(-1), math.Inf(1)} }

// Intersect is the δ within both.
func (l Limits) Intersect(other Limits) Limits {
	return Limits{max(l.Lower, other.Lower), min(l.Upper, other.Upper)}
}

// Keeping narrows the limits so that a line stays at or above 0. Its slope
// came from vectors whose norms add up to size.
func (l Limits) Keeping(line Line, size float64) Limits {
	if math.Abs(line.Slope) <= zeroSlope*size {
		return l
	}
	reach := max(line.Level, 0) / math.Abs(line.Slope)
	if line.Slope > 0 {
		l.Lower = max(l.Lower, -reach)
	} else {
		l.Upper = min(l.Upper, reach)
	}
	return l
}

// Under narrows the limits so that a losing column, whose score moves along
// the given line, stays within ±floor.
func (l Limits) Under(floor Floor, score Line, norm float64) Limits {
	for _, line := range floor {
		for _, side := range [2]float64{1, -1} {
			gap := Line{line.Level - side*score.Level, line.Slope - side*score.Slope}
			if gap.Level <= Tie*line.Level {
				gap.Level = 0
			}
			l = l.Keeping(gap, norm+math.Abs(line.Slope))
		}
	}
	return l
}

// UnderAll narrows the limits so that every conceivable column with a score of
// at most height in size, and a norm of at most norm, stays within ±floor.
func (l Limits) UnderAll(floor Floor, height, norm float64) Limits {
	return l.Under(floor, Line{height, norm}, norm).Under(floor, Line{height, -norm}, norm)
}

// Settled is the product of two unit vectors, or 0 if it is only rounding.
func Settled(cosine float64) float64 {
	if math.Abs(cosine) <= zeroSlope {
		return 0
	}
	return cosine
}
