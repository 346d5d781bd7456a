package stream

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/topk"
)

// Race asks how far one of the query's winners must move its score, from 0 in one
// direction, to be ahead of all but Places − 1 other columns.
type Race struct {
	Winner int
	Term           // a lead vector, times ±1, that is the winner's column in that direction
	Score  float64 // its product with the query's first vector
	Bar    float64 // a distance that is known to be needed; at least 0
}

// line is a column's score as the winner's moves along the race.
func (r *Race) line(dots []float64) (level, cosine float64) {
	cosine = r.Factor * dots[r.Vector]
	return dots[0] - cosine*r.Score, cosine
}

// field is the rivals that all workers of a scan have found for one race.
type field struct {
	bar    atomic.Uint64
	mu     sync.Mutex
	rivals []topk.Rival
}

// fieldRoom is how many rivals a field gathers before it drops the worst.
func fieldRoom(places int) int { return places + places/2 + 8 }

func newFields(races []Race) []field {
	fields := make([]field, len(races))
	for i, r := range races {
		fields[i].bar.Store(math.Float64bits(r.Bar))
	}
	return fields
}

func (f *field) height() float64 { return math.Float64frombits(f.bar.Load()) }

func (f *field) enter(r topk.Rival, places int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.rivals == nil {
		f.rivals = make([]topk.Rival, 0, fieldRoom(places))
	}
	if f.rivals = append(f.rivals, r); len(f.rivals) == cap(f.rivals) {
		best := topk.BestRivals(f.rivals, places)
		f.rivals = best
		f.bar.Store(math.Float64bits(best.Bar(places, f.height())))
	}
}

// racer is a worker's side of the races.
type racer struct {
	fields   []field
	suspects []int
}

// trails reports whether a column is behind at every race's bar.
func (r *racer) trails(q *Query, dots []float64) bool {
	for i := range q.Races {
		level, cosine := q.Races[i].line(dots)
		if bar := r.fields[i].height(); math.Abs(level+cosine*bar) > bar {
			return false
		}
	}
	return true
}

func (r *racer) race(q *Query, meter *adjust.Meter, p panel) {
	if len(q.Races) == 0 {
		return
	}
	r.suspects = r.suspects[:0]
	for i := range p.columns {
		if p.Norm[i] > 0 && !r.trails(q, p.Dots[i*q.Lead:]) {
			r.suspects = append(r.suspects, i)
		}
	}
	if len(r.suspects) == 0 {
		return
	}
	prints := meter.Project(r.suspects, q.prints())
	for n, i := range r.suspects {
		own := fingerprint(prints, n, p.Norm[i])
		for j := range q.Races {
			race, f := &q.Races[j], &r.fields[j]
			if end := polytope.Overtaken(race.line(p.Dots[i*q.Lead:])); end > f.height() && !q.Same(&q.Winners[race.Winner], &own) {
				f.enter(topk.Rival{End: end, Dots: own.Dots}, q.Places)
			}
		}
	}
}

func mergeRivals(a, b topk.Rivals, places int) topk.Rivals {
	if len(b) == 0 {
		return a
	}
	return slices.Clone(topk.BestRivals(slices.Concat(a, b), places))
}
