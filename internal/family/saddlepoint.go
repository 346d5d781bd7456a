package family

import (
	"math"
	"slices"

	"github.com/screend/screend/internal/truncgauss"
)

// knot is a convex function K at one point: t = K′(at) and curvature = K″(at) > 0. The
// saddlepoint approximation gives the statistic a log density whose slope at t is −at.
type knot struct{ at, t, curvature float64 }

const (
	// maxKnots bounds the work on each side, and maxArcs the memory of a law.
	maxKnots = 64
	maxArcs  = 512
	// maxHalvings of a step reach an outlier's turn in the largest samples.
	maxHalvings = 12
)

// tabulate follows a curve both ways from its origin, in steps that double, until far says
// to stop or the curve has no more. It halves a step across which the curve is not smooth.
func tabulate(curve func(at float64) (knot, bool), origin knot, firstStep float64, far func(knot) bool) []knot {
	walk := func(step float64) []knot {
		knots := []knot{origin}
		var reach func(goal knot, halvings int)
		reach = func(goal knot, halvings int) {
			last := knots[len(knots)-1]
			if halvings < maxHalvings && len(knots)+halvings < maxKnots && !smooth(last, goal) {
				if middle, ok := curve((last.at + goal.at) / 2); ok {
					reach(middle, halvings+1)
					reach(goal, halvings+1)
					return
				}
			}
			if (goal.t-last.t)*step > 0 {
				knots = append(knots, goal)
			}
		}
		for range maxKnots {
			goal, ok := curve(origin.at + step)
			if !ok {
				break
			}
			if reach(goal, 0); far(goal) || len(knots) >= maxKnots {
				break
			}
			step *= 2
		}
		return knots
	}
	below := walk(-firstStep)
	slices.Reverse(below)
	return append(below, walk(firstStep)[1:]...)
}

// smooth reports whether a cubic will do between two knots, or too little happens there to matter.
func smooth(a, b knot) bool {
	secant := (b.t - a.t) / (b.at - a.at)
	return math.Abs(math.Log(a.curvature/b.curvature)) < 1 && math.Abs(math.Log(secant/math.Sqrt(a.curvature*b.curvature))) < 0.15 ||
		(b.t-a.t)*(b.at-a.at) < 0.01
}

// hermite is t at some share of the way between two knots.
func hermite(a, b knot, share float64) float64 {
	width, rise := b.at-a.at, b.t-a.t
	return a.t + share*(rise+(1-share)*((1-share)*(width*a.curvature-rise)-share*(width*b.curvature-rise)))
}

// lawOf joins rising knots by normal arcs. One that tilts has the saddlepoint's −½ log K″ too.
func lawOf(knots []knot, tilts bool) *truncgauss.Law {
	first := knots[0]
	deviation := math.Sqrt(first.curvature)
	arcs := []truncgauss.Arc{{From: first.t - deviation, Slope: 1/deviation - first.at, Curvature: 1 / first.curvature}}
	last := first
	for i, b := range knots[1:] {
		a := knots[i]
		bend := math.Log(b.curvature / a.curvature)
		// An arc's error in the log density is about Δt·Δat·bend/12.
		parts := min(1+int(math.Cbrt((b.t-a.t)*(b.at-a.at)*math.Abs(bend)/12/0.001)), 8, (maxArcs-2)/len(knots))
		for part := 1; part <= parts; part++ {
			share, next := float64(part)/float64(parts), b
			if part < parts {
				next = knot{a.at + share*(b.at-a.at), hermite(a, b, share), a.curvature * math.Exp(share*bend)}
			}
			if part < parts && (next.t <= last.t || next.t >= b.t) {
				continue
			}
			arc := truncgauss.Arc{From: last.t, Slope: -last.at, Curvature: (next.at - last.at) / (next.t - last.t)}
			if tilts {
				arc.Slope -= math.Log(next.curvature/last.curvature) / 2 / (next.t - last.t)
			}
			arcs, last = append(arcs, arc), next
		}
	}
	return &truncgauss.Law{Arcs: append(arcs, truncgauss.Arc{From: last.t, Slope: -last.at, Curvature: 1 / last.curvature}), Tilts: tilts}
}
