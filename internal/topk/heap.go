package topk

import (
	"math"
	"slices"

	"github.com/screend/screend/internal/noise"
)

// Heap collects the best contenders offered. It is not safe for concurrent use.
//
// The data streaming past leave none of it in the cache, so it keeps what it
// compares in flat arrays. With container/heap and a map, it took three times as long.
type Heap struct {
	rules   Rules
	order   []place // a binary heap, worst first
	entries []entry
	buckets []int32 // the first entry of each chain
	rest    Rest
}

type place struct {
	standing
	entry int32
}

type entry struct {
	*Contender
	key  int64 // the fingerprint's cell
	next int32 // in the same bucket
}

const none = -1

// NewHeap starts an empty heap.
func NewHeap(rules Rules) *Heap { return &Heap{rules: rules, buckets: []int32{none}} }

// Offer considers a contender, and returns the one that the heap no longer needs, if any.
func (h *Heap) Offer(c *Contender) (dropped *Contender) {
	if twin := h.twinOf(c); twin != none {
		return h.unite(twin, c)
	}
	if len(h.order) < h.rules.Keep {
		h.add(c)
		return nil
	}
	if dropped = c; c.standing().beats(h.order[0].standing) {
		dropped = h.replace(0, c)
	}
	h.rest.Add(dropped.Height, h.rules.Weight(dropped.Print.Norm))
	return dropped
}

// Bar is the height below which nothing more can enter.
func (h *Heap) Bar() float64 {
	if len(h.order) < h.rules.Keep {
		return math.Inf(-1)
	}
	return h.order[0].height
}

// Board is the outcome, given the columns that were never offered. It ends the heap's use.
func (h *Heap) Board(unoffered Rest) Board {
	slices.SortFunc(h.order, func(a, b place) int { return a.compare(b.standing) })
	best := make([]*Contender, len(h.order))
	for i, p := range h.order {
		best[i] = h.entries[p.entry].Contender
	}
	return Board{best, h.rest.Union(unoffered)}
}

// unite lets the lower index of two duplicates stand for both.
func (h *Heap) unite(twin int32, c *Contender) (dropped *Contender) {
	e := &h.entries[twin]
	if e.Index < c.Index {
		e.Contender = e.absorbing(c)
		return c
	}
	return h.replace(slices.IndexFunc(h.order, func(p place) bool { return p.entry == twin }), c.absorbing(e.Contender))
}

func (h *Heap) add(c *Contender) {
	if len(h.entries) >= len(h.buckets)/2 {
		h.buckets = slices.Repeat([]int32{none}, 4*len(h.buckets))
		for id := range h.entries {
			h.link(int32(id), h.entries[id].Contender)
		}
	}
	id := int32(len(h.entries))
	h.entries, h.order = append(h.entries, entry{}), append(h.order, place{})
	h.link(id, c)
	h.settle(int(id), place{c.standing(), id})
}

func (h *Heap) replace(position int, c *Contender) (old *Contender) {
	id := h.order[position].entry
	e := &h.entries[id]
	link := h.bucket(e.key)
	for *link != id {
		link = &h.entries[*link].next
	}
	old, *link = e.Contender, e.next
	h.link(id, c)
	h.settle(position, place{c.standing(), id})
	return old
}

// settle puts p into the heap's order, starting from a vacant position.
func (h *Heap) settle(at int, p place) {
	for parent := (at - 1) / 2; at > 0 && h.order[parent].beats(p.standing); at, parent = parent, (parent-1)/2 {
		h.order[at] = h.order[parent]
	}
	for child := 2*at + 1; child < len(h.order); at, child = child, 2*child+1 {
		if child+1 < len(h.order) && h.order[child].beats(h.order[child+1].standing) {
			child++
		}
		if !p.beats(h.order[child].standing) {
			break
		}
		h.order[at] = h.order[child]
	}
	h.order[at] = p
}

func (h *Heap) bucket(key int64) *int32 {
	return &h.buckets[noise.Mix(uint64(key))&uint64(len(h.buckets)-1)]
}

func (h *Heap) link(id int32, c *Contender) {
	key := c.Print.cell(0)
	first := h.bucket(key)
	h.entries[id], *first = entry{c, key, *first}, id
}

func (h *Heap) twinOf(c *Contender) int32 {
	lower, upper := c.Print.cell(-DuplicateGap), c.Print.cell(DuplicateGap)
	for _, key := range [2]int64{lower, upper} {
		for id := *h.bucket(key); id != none; id = h.entries[id].next {
			if e := &h.entries[id]; e.key == key && h.rules.Same(&e.Print, &c.Print) {
				return id
			}
		}
		if lower == upper {
			break
		}
	}
	return none
}
