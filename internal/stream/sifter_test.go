package stream

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/topk"
)

// matters is the plain test of each part of a query, on exact dots.
func matters(w *worker, dots []float64) bool {
	q, plain := w.query, w.bands
	plain.clearances = nil
	for j, r := range q.Rankings {
		if _, height := r.Grade(sum(r.Terms, dots), 1); height > w.ranks.rests[j].Height {
			return true
		}
	}
	return !plain.passes(q, dots, 1) || !w.races.trails(q, dots)
}

// Every test is convex in the dots, so the corners of the errors' box are its worst points.
func TestNoColumnWithinTheErrorsOfOneRuledOutMatters(t *testing.T) {
	floor := func(level float64) []polytope.Floor { return []polytope.Floor{{{Level: level}}} }
	first := Band{W: []Term{{0, 1}}, V: []TargetTerm{{Term: Term{1, 0.6}}}, Floors: floor(3)}
	second := Band{W: []Term{{2, -1}}, V: []TargetTerm{{Term: Term{2, -0.8}}}, Floors: floor(3.5)}
	limits, rng := []polytope.Limits{{Lower: -2, Upper: 5}}, rand.New(rand.NewPCG(1, 2))
	space, _, _ := fixture()
	for name, q := range map[string]*Query{
		"ranking":   {Rankings: []Ranking{{Terms: []Term{{0, 1}, {1, -2}}, Size: 1, Keep: 1, Bar: 4}}},
		"one-sided": {Rankings: []Ranking{{Terms: []Term{{0, 1}}, Size: 1, Keep: 1, Bar: 4, OneSided: true}}},
		"band":      {Bands: []Band{first}, Limits: limits},
		"bands":     {Bands: []Band{first, second}, Limits: limits},
		"race":      {Races: []Race{{Term: Term{1, -1}, Score: -5, Bar: 3}}, Places: 1},
	} {
		q.Space, q.Lead = space.Space, 3
		w := NewScan(q, nil).hire()
		w.ranks.rests = slices.Repeat([]topk.Rest{{Height: 2.5, Weight: 1}}, len(q.Rankings))
		ruledOut := 0
		for range 4000 {
			dots := []float64{2 * rng.NormFloat64(), 0.3 * rng.NormFloat64(), 0.3 * rng.NormFloat64()}
			errors := []float64{0.3 * rng.Float64(), 0.1 * rng.Float64(), 0.1 * rng.Float64()}
			if !w.rulesOut(dots, errors) {
				continue
			}
			ruledOut++
			for corner := range 8 {
				exact := slices.Clone(dots)
				for v := range exact {
					exact[v] += math.Copysign(errors[v], float64(corner>>v&1)-0.5)
				}
				if matters(w, exact) {
					t.Fatalf("%s: %v ± %v was ruled out, but %v matters", name, dots, errors, exact)
				}
			}
		}
		if ruledOut < 1000 {
			t.Errorf("%s: only %d were ruled out", name, ruledOut)
		}
	}
}
