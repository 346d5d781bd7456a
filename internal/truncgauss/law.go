package truncgauss

import (
	"iter"
	"math"
	"sort"
)

// Law is a statistic's distribution before selection: a chain of normal arcs, so that
// its log density is continuous and piecewise quadratic. The nil law is the standard normal.
type Law struct {
	// Arcs rise. The first also covers all below it, and the last all above it.
	Arcs []Arc
	// Tilts says that the mean adds mean·t to the log density, as in an
	// exponential family. Otherwise it shifts the whole law.
	Tilts bool
}

// Arc is the log density from From on, at a mean of 0: its slope there, and how fast that falls.
type Arc struct{ From, Slope, Curvature float64 }

var normal = &Law{Arcs: []Arc{{Curvature: 1}}, Tilts: true}

// stretch is an arc as seen from the observation, which is at 0 and has log density 0.
type stretch struct {
	from, to                 float64 // distances from the observation
	height, slope, curvature float64 // at from, going outwards
}

// heightAt is the log density at some distance.
func (s stretch) heightAt(distance float64) float64 {
	run := distance - s.from
	return s.height + run*(s.slope-run*s.curvature/2)
}

// outwards walks the law from the observation, upwards for a side of 1 and downwards for -1.
// Summing the slopes on the way, no large height has to cancel.
func (l *Law) outwards(mean, side float64) iter.Seq[stretch] {
	if l == nil {
		l = normal
	}
	start, tilt := -mean, 0.0
	if l.Tilts {
		start, tilt = 0, mean
	}
	return func(yield func(stretch) bool) {
		var s stretch
		at := start
		for i := max(0, sort.Search(len(l.Arcs), func(i int) bool { return l.Arcs[i].From > start })-1); ; i += int(side) {
			arc := l.Arcs[i]
			s.slope, s.curvature = side*(tilt+arc.Slope-arc.Curvature*(at-arc.From)), arc.Curvature
			switch {
			case side > 0 && i+1 < len(l.Arcs):
				at = l.Arcs[i+1].From
			case side < 0 && i > 0:
				at = arc.From
			default:
				s.to = math.Inf(1)
				yield(s)
				return
			}
			if s.to = side * (at - start); s.to > s.from && !yield(s) {
				return
			}
			s.from, s.height = s.to, s.heightAt(s.to)
		}
	}
}

// MeanOf is how far the mean must move for the law's mode to move from the observation to t.
func (l *Law) MeanOf(t float64) float64 {
	if l == nil || !l.Tilts || t == 0 || math.IsInf(t, 0) {
		return t
	}
	total := 0.0
	for s := range l.outwards(0, math.Copysign(1, t)) {
		if total += s.curvature * (min(s.to, math.Abs(t)) - s.from); s.to >= math.Abs(t) {
			break
		}
	}
	return math.Copysign(total, t)
}

// Valid reports whether a law that was read from outside is well formed.
func (l *Law) Valid() bool {
	for i, arc := range l.Arcs {
		if sum := arc.From + arc.Slope + arc.Curvature; math.IsNaN(sum) || math.IsInf(sum, 0) ||
			arc.Curvature <= 0 || i > 0 && arc.From <= l.Arcs[i-1].From {
			return false
		}
	}
	return len(l.Arcs) > 0
}
