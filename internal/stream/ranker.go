package stream

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
	"github.com/screend/screend/internal/topk"
)

const (
	// zeroScore is the correlation that is only rounding. Making it 0 lets such columns tie.
	zeroScore = 1e-11
	// barMargin lets ties and duplicates of the last contender reach the heap, which tells them apart.
	barMargin = 10 * topk.DuplicateGap
)

// sharedHeap is a heap that all workers of a scan feed, so that memory does not
// grow with the cores. Most columns fall short of the bar and never take the lock.
type sharedHeap struct {
	bar  atomic.Uint64
	mu   sync.Mutex
	heap *topk.Heap
}

func newSharedHeap(rules topk.Rules, bar float64) *sharedHeap {
	h := &sharedHeap{heap: topk.NewHeap(rules)}
	h.bar.Store(math.Float64bits(bar))
	return h
}

func (h *sharedHeap) height() float64 { return math.Float64frombits(h.bar.Load()) }

func (h *sharedHeap) offer(c *topk.Contender) (dropped *topk.Contender) {
	h.mu.Lock()
	defer h.mu.Unlock()
	dropped = h.heap.Offer(c)
	if bar := h.heap.Bar(); bar > h.height() {
		h.bar.Store(math.Float64bits(bar))
	}
	return dropped
}

// Grade turns a unit-norm column's product with the ranking's vector into its score and height.
func (r *Ranking) Grade(dot, weight float64) (score, height float64) {
	if math.Abs(dot) <= zeroScore*r.Size {
		return 0, 0
	}
	if r.OneSided {
		return dot * weight, dot * weight
	}
	return dot * weight, math.Abs(dot * weight)
}

func (r *Ranking) reaches(height, weight, bar float64) bool {
	return height+barMargin*r.Size*weight >= bar
}

// ranker is a worker's side of the rankings.
type ranker struct {
	heaps []*sharedHeap
	rests []topk.Rest
	which []int
	bids  []bid
	spare *topk.Contender

	// Where rankings have many terms, their factors for all lead vectors make one product with a panel's dots.
	factors, rows [][]float64
	sums          []float64
}

func newRanker(q *Query, heaps []*sharedHeap) ranker {
	r := ranker{heaps: heaps, rests: make([]topk.Rest, len(heaps))}
	if slices.ContainsFunc(q.Rankings, func(r Ranking) bool { return len(r.Terms) > 1 }) {
		for _, ranking := range q.Rankings {
			factors := make([]float64, q.Lead)
			for _, t := range ranking.Terms {
				factors[t.Vector] += t.Factor
			}
			r.factors = append(r.factors, factors)
		}
	}
	return r
}

// sum gives each of a panel's columns its product with every ranking's vector.
func (r *ranker) sum(q *Query, p *panel) []float64 {
	r.sums = slices.Grow(r.sums[:0], len(p.columns)*len(r.heaps))
	if r.factors != nil {
		r.rows = slices.AppendSeq(r.rows[:0], slices.Chunk(p.Dots, q.Lead))
		r.sums = r.sums[:len(r.rows)*len(r.heaps)]
		kernel.Dots(r.sums, r.rows, r.factors)
		return r.sums
	}
	for i := range p.columns {
		for j := range q.Rankings {
			r.sums = append(r.sums, sum(q.Rankings[j].Terms, p.Dots[i*q.Lead:]))
		}
	}
	return r.sums
}

// bid is a column that reaches one ranking's bar.
type bid struct {
	ranking, nth  int // nth indexes ranker.which
	score, height float64
}

func (r *ranker) rank(q *Query, meter *adjust.Meter, p panel) {
	if len(r.heaps) == 0 {
		return
	}
	r.which, r.bids = r.which[:0], r.bids[:0]
	sums := r.sum(q, &p)
	for i := range p.columns {
		if p.Norm[i] == 0 {
			continue
		}
		weight, before := q.Weight(p.Norm[i]), len(r.bids)
		for j, h := range r.heaps {
			ranking := &q.Rankings[j]
			score, height := ranking.Grade(sums[i*len(r.heaps)+j], weight)
			if !ranking.reaches(height, weight, h.height()) {
				r.rests[j].Add(height, weight)
			} else {
				r.bids = append(r.bids, bid{j, len(r.which), score, height})
			}
		}
		if len(r.bids) > before {
			r.which = append(r.which, i)
		}
	}
	if len(r.bids) > 0 {
		r.offer(q, p, meter.Project(r.which, q.prints()))
	}
}

func (r *ranker) offer(q *Query, p panel, prints []float64) {
	for _, b := range r.bids {
		i := r.which[b.nth]
		c := topk.Contender{
			Label:  topk.Label{Index: p.block.FirstIndex + int64(p.place(i)), Name: block.Name(p.block, p.place(i))},
			Column: p.columns[i],
			Print:  fingerprint(prints, b.nth, p.Norm[i]),
			Score:  b.score,
			Height: b.height,
		}
		if len(p.block.Variants) > 0 {
			c.Variant = p.block.Variants[p.place(i)]
		}
		// The copy is most of the work, so it happens outside the heap's lock.
		r.spare = r.heaps[b.ranking].offer(c.Detached(q.Samples(), r.spare))
	}
}
