package topk

import (
	"container/heap"
	"math"
	"slices"

	"github.com/screend/screend/internal/block"
)

// Heap collects the best contenders offered. It is not safe for concurrent use.
type Heap struct {
	rules   Rules
	entries worstFirst
	buckets map[int64]*entry
	rest    Rest
}

type entry struct {
	*Contender
	position int
	next     *entry // in the same bucket
	owned    bool   // nobody else has the column's storage, so it can be reused
}

// NewHeap starts an empty heap.
func NewHeap(rules Rules) *Heap {
	return &Heap{rules: rules, buckets: map[int64]*entry{}}
}

// Offer considers a contender whose storage is only lent, and copies what it keeps.
func (h *Heap) Offer(c *Contender) { h.add(c, true) }

// Bar is the height below which nothing more can enter.
func (h *Heap) Bar() float64 {
	if len(h.entries) < h.rules.Keep {
		return math.Inf(-1)
	}
	return h.entries[0].Height
}

// Board is the outcome, given the columns that were never offered. It ends the heap's use.
func (h *Heap) Board(unoffered Rest) Board {
	best := make([]*Contender, len(h.entries))
	for i, e := range h.entries {
		best[i] = e.Contender
	}
	slices.SortFunc(best, Compare)
	return Board{best, h.rest.Union(unoffered)}
}

func (h *Heap) add(c *Contender, lent bool) {
	e := h.twinOf(c)
	switch {
	case e != nil && e.Index < c.Index:
		e.Contender = e.absorbing(c)
		return
	case e != nil:
		c = c.absorbing(e.Contender)
		h.unlink(e)
	case len(h.entries) < h.rules.Keep:
		e = &entry{position: len(h.entries)}
		h.entries = append(h.entries, e)
	case Compare(c, h.entries[0].Contender) < 0:
		e = h.entries[0]
		h.dismiss(e.Contender)
		h.unlink(e)
	default:
		h.dismiss(c)
		return
	}
	if lent {
		var spare block.Column
		if e.owned {
			spare = e.Column
		}
		c = c.clone(h.rules.Samples, spare)
	}
	key := c.Print.bucket(0)
	e.Contender, e.owned, e.next = c, lent, h.buckets[key]
	h.buckets[key] = e
	heap.Fix(&h.entries, e.position)
}

func (h *Heap) dismiss(c *Contender) { h.rest.Add(c.Height, h.rules.Weight(c.Print.Norm)) }

func (h *Heap) twinOf(c *Contender) *entry {
	for key := c.Print.bucket(-DuplicateGap); key <= c.Print.bucket(DuplicateGap); key++ {
		for e := h.buckets[key]; e != nil; e = e.next {
			if h.rules.Same(&e.Print, &c.Print) {
				return e
			}
		}
	}
	return nil
}

func (h *Heap) unlink(e *entry) {
	key := e.Print.bucket(0)
	switch before := h.buckets[key]; {
	case before == e && e.next == nil:
		delete(h.buckets, key)
	case before == e:
		h.buckets[key] = e.next
	default:
		for before.next != e {
			before = before.next
		}
		before.next = e.next
	}
}

// worstFirst is only ever fixed in place, so it needs no Push or Pop of its own.
type worstFirst []*entry

func (w worstFirst) Len() int           { return len(w) }
func (w worstFirst) Less(i, j int) bool { return Compare(w[i].Contender, w[j].Contender) > 0 }
func (w worstFirst) Push(any)           {}
func (w worstFirst) Pop() any           { return nil }

func (w worstFirst) Swap(i, j int) {
	w[i], w[j] = w[j], w[i]
	w[i].position, w[j].position = i, j
}
