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
	limits []polytope.Limits
	gates  []polytope.Gate // band by band, one for each target
	slopes []float64

	which    []int
	dots     []float64 // one column's, on all vectors
	suspects []int     // columns that failed a gate
	evidence []float64 // their dots
}

func newEnforcer(q *Query) enforcer {
	e := enforcer{
		limits: slices.Clone(q.Limits),
		gates:  make([]polytope.Gate, len(q.Bands)*len(q.Limits)),
		slopes: make([]float64, len(q.Limits)),
		dots:   make([]float64, len(q.Vectors)),
	}
	for target := range e.limits {
		e.setGates(q, target)
	}
	return e
}

func (e *enforcer) setGates(q *Query, target int) {
	for i, band := range q.Bands {
		e.gates[i*len(e.limits)+target] = band.Floors[target].Gate(e.limits[target])
	}
}

func (e *enforcer) enforce(q *Query, meter *adjust.Meter, p panel) {
	if len(e.gates) == 0 {
		return
	}
	e.which = e.which[:0]
	for i := range p.columns {
		if p.Norm[i] > 0 && math.Abs(p.Dots[i*q.Lead])*q.Weight(p.Norm[i]) > q.Clearance {
			e.which = append(e.which, i)
		}
	}
	if e.findSuspects(q, meter, p); len(e.suspects) == 0 {
		return
	}
	prints := meter.Project(e.suspects, q.prints())
	for n, i := range e.suspects {
		own := fingerprint(prints, n, p.Norm[i])
		winner := slices.IndexFunc(q.Winners, func(w topk.Fingerprint) bool { return q.Same(&w, &own) })
		e.narrow(q, e.evidence[n*len(e.dots):], q.Weight(p.Norm[i]), winner)
	}
}

func (e *enforcer) findSuspects(q *Query, meter *adjust.Meter, p panel) {
	e.suspects, e.evidence = e.suspects[:0], e.evidence[:0]
	var projected []float64
	others := len(q.Vectors) - q.Lead
	if others > 0 && len(e.which) > 0 {
		_, probe := q.probes()
		projected = meter.Project(e.which, probe)
	}
	for n, i := range e.which {
		copy(e.dots, p.Dots[i*q.Lead:(i+1)*q.Lead])
		copy(e.dots[q.Lead:], projected[n*others:(n+1)*others])
		if !e.passes(q, q.Weight(p.Norm[i])) {
			e.suspects, e.evidence = append(e.suspects, i), append(e.evidence, e.dots...)
		}
	}
}

// advance adds a band's terms to the slopes, and returns what it adds to the score.
func (e *enforcer) advance(band *Band, dots []float64, weight float64) float64 {
	for _, t := range band.V {
		e.slopes[t.Target] += weight * t.Factor * dots[t.Vector]
	}
	return weight * sum(band.W, dots)
}

func (e *enforcer) passes(q *Query, weight float64) bool {
	clear(e.slopes)
	score := 0.0
	for i := range q.Bands {
		score += e.advance(&q.Bands[i], e.dots, weight)
		gates := e.gates[i*len(e.slopes):][:len(e.slopes)]
		for target, slope := range e.slopes {
			if !gates[target].Passes(polytope.Line{Level: score, Slope: slope}) {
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
