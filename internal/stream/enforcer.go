package stream

import (
	"math"
	"slices"

	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/topk"
)

// enforcer is a worker's side of the bands.
type enforcer struct {
	limits              []polytope.Limits
	gates               []polytope.Gate // band by band, one for each target
	slopes, slopeErrors []float64
	clearances          *clearances

	dots          []float64 // of the panel's columns with all vectors
	which, inTier []int
	suspects      []int // columns that failed a gate
}

func newEnforcer(q *Query) enforcer {
	e := enforcer{
		limits: slices.Clone(q.Limits),
		gates:  make([]polytope.Gate, len(q.Bands)*len(q.Limits)),
		slopes: make([]float64, len(q.Limits)), slopeErrors: make([]float64, len(q.Limits)),
		clearances: newClearances(q),
	}
	for target := range e.limits {
		e.setGates(q, target)
	}
	return e
}

func (e *enforcer) setGates(q *Query, target int) {
	e.clearances.forget()
	for i, band := range q.Bands {
		e.gates[i*len(e.limits)+target] = band.Floors[target].Gate(e.limits[target])
	}
}

func (e *enforcer) enforce(q *Query, meter *adjust.Meter, p panel) {
	if len(e.gates) == 0 {
		return
	}
	e.gatherDots(q, meter, p)
	e.suspects = e.suspects[:0]
	for _, i := range e.which {
		if !e.passes(q, e.dotsOf(q, i), q.Weight(p.Norm[i])) {
			e.suspects = append(e.suspects, i)
		}
	}
	if len(e.suspects) == 0 {
		return
	}
	prints := meter.Project(e.suspects, q.prints())
	for n, i := range e.suspects {
		own := fingerprint(prints, n, p.Norm[i])
		winner := slices.IndexFunc(q.Winners, func(w topk.Fingerprint) bool { return q.Same(&w, &own) })
		e.narrow(q, e.dotsOf(q, i), q.Weight(p.Norm[i]), winner)
	}
}

func (e *enforcer) dotsOf(q *Query, column int) []float64 {
	return e.dots[column*len(q.Vectors):][:len(q.Vectors)]
}

// gatherDots lists the columns that could break a band, with their dots. Those that cannot matter stay 0.
func (e *enforcer) gatherDots(q *Query, meter *adjust.Meter, p panel) {
	clears := func(i, tier int) bool { return q.clears(tier, p.Dots[i*q.Lead]*q.Weight(p.Norm[i])) }
	e.dots, e.which = slices.Grow(e.dots[:0], len(p.columns)*len(q.Vectors))[:len(p.columns)*len(q.Vectors)], e.which[:0]
	for i := range p.columns {
		if p.Norm[i] > 0 && !clears(i, 0) {
			dots := e.dotsOf(q, i)
			clear(dots[copy(dots, p.Dots[i*q.Lead:(i+1)*q.Lead]):])
			e.which = append(e.which, i)
		}
	}
	_, probes := q.probes()
	e.inTier = append(e.inTier[:0], e.which...)
	first := q.Lead
	for t, tier := range q.Tiers {
		if e.inTier = slices.DeleteFunc(e.inTier, func(i int) bool { return clears(i, t) }); len(e.inTier) == 0 {
			return
		}
		projected := meter.Project(e.inTier, probes[t])
		for n, i := range e.inTier {
			copy(e.dotsOf(q, i)[first:], projected[n*tier.Vectors:(n+1)*tier.Vectors])
		}
		first += tier.Vectors
	}
}

// advance adds a band's terms to the slopes, and returns what it adds to the score.
func (e *enforcer) advance(band *Band, dots []float64, weight float64) float64 {
	for _, t := range band.V {
		e.slopes[t.Target] += weight * t.Factor * dots[t.Vector]
	}
	return weight * sum(band.W, dots)
}

func (e *enforcer) passes(q *Query, dots []float64, weight float64) bool {
	if e.clearances.clear(q, e.gates, dots, nil, weight) {
		return true
	}
	clear(e.slopes)
	score := 0.0
	for i := range q.Bands {
		score += e.advance(&q.Bands[i], dots, weight)
		gates := e.gates[i*len(e.slopes):][:len(e.slopes)]
		for target, slope := range e.slopes {
			if !gates[target].Passes(polytope.Line{Level: score, Slope: slope}) {
				return false
			}
		}
	}
	return true
}

// surelyPasses is passes for all dots within the errors, at a weight of 1.
func (e *enforcer) surelyPasses(q *Query, dots, errors []float64) bool {
	if e.clearances.clear(q, e.gates, dots, errors, 1) {
		return true
	}
	clear(e.slopes)
	clear(e.slopeErrors)
	var score, scoreError float64
	for i := range q.Bands {
		band := &q.Bands[i]
		score, scoreError = score+e.advance(band, dots, 1), scoreError+errorOf(band.W, errors)
		for _, t := range band.V {
			e.slopeErrors[t.Target] += math.Abs(t.Factor) * errors[t.Vector]
		}
		gates := e.gates[i*len(e.slopes):][:len(e.slopes)]
		for target, slope := range e.slopes {
			if !gates[target].PassesWithin(polytope.Line{Level: score, Slope: slope}, polytope.Line{Level: scoreError, Slope: e.slopeErrors[target]}) {
				return false
			}
		}
	}
	return true
}

// narrow applies a column's constraints. It is the query's winner of that number, or -1.
func (e *enforcer) narrow(q *Query, dots []float64, weight float64, winner int) {
	clear(e.slopes)
	score := 0.0
	for i := range q.Bands {
		band := &q.Bands[i]
		score += e.advance(band, dots, weight)
		if winner >= 0 && winner < band.Winners {
			continue
		}
		for target, slope := range e.slopes {
			line := polytope.Line{Level: score, Slope: slope}
			if e.gates[i*len(e.slopes)+target].Passes(line) {
				continue
			}
			if narrower := e.limits[target].Under(band.Floors[target], line, weight); narrower != e.limits[target] {
				e.limits[target] = narrower
				e.setGates(q, target)
			}
		}
	}
}
