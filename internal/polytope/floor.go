package polytope

import (
	"cmp"
	"math"
	"slices"
)

// Line is Level + δ·Slope.
type Line struct{ Level, Slope float64 }

// Floor is the least of some lines: the score that a loser must not exceed.
type Floor []Line

// NewFloor keeps the lines that can be the least somewhere. It reorders its argument.
func NewFloor(lines []Line) Floor {
	slices.SortFunc(lines, func(a, b Line) int { return cmp.Compare(a.Level, b.Level) })
	var floor Floor
	least, most := math.Inf(1), math.Inf(-1)
	for _, line := range lines {
		// Otherwise lower lines cover this one on both sides of 0.
		if line.Slope < least || line.Slope > most {
			floor = append(floor, line)
			least, most = min(least, line.Slope), max(most, line.Slope)
		}
	}
	return floor
}

// Gate is the quick test of a band. A loser's |score| is convex in δ and the floor
// is concave, so one that passes at both limits passes everywhere between them.
type Gate struct{ lower, upper end }

// end tests |level·Level + step·Slope| ≤ floor. An infinite end has level 0 and compares slopes.
type end struct{ level, step, floor float64 }

// Gate prepares the test at the given limits.
func (f Floor) Gate(l Limits) Gate { return Gate{f.at(l.Lower), f.at(l.Upper)} }

func (f Floor) at(delta float64) end {
	e := end{1, delta, math.Inf(1)}
	if math.IsInf(delta, 0) {
		e.level, e.step = 0, math.Copysign(1, delta)
	}
	for _, line := range f {
		e.floor = min(e.floor, e.level*line.Level+e.step*line.Slope)
	}
	return e
}

// Passes reports whether a loser with this score leaves the limits as they are.
func (g *Gate) Passes(score Line) bool {
	return math.Abs(g.lower.level*score.Level+g.lower.step*score.Slope) <= g.lower.floor &&
		math.Abs(g.upper.level*score.Level+g.upper.step*score.Slope) <= g.upper.floor
}

// PassesWithin reports whether every line that is off by at most the errors passes.
func (g *Gate) PassesWithin(score, errors Line) bool {
	return g.lower.passesWithin(score, errors) && g.upper.passesWithin(score, errors)
}

func (e *end) passesWithin(score, errors Line) bool {
	return math.Abs(e.level*score.Level+e.step*score.Slope)+e.level*errors.Level+math.Abs(e.step)*errors.Slope <= e.floor
}

// Clearance is the |score| below which a column of at most this norm passes
// whatever its slope. It is negative if there is none.
func (g *Gate) Clearance(norm float64) float64 {
	clearance := math.Inf(1)
	for _, e := range [2]end{g.lower, g.upper} {
		room := e.floor - math.Abs(e.step)*norm
		if room < 0 {
			return -1
		}
		if e.level > 0 {
			clearance = min(clearance, room)
		}
	}
	return clearance
}
