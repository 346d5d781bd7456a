package topk

import (
	"math"
	"slices"
)

// Rules are what a heap and its boards must agree on.
type Rules struct {
	Likeness
	Keep int
}

// Weight is the norm that a column has during selection. Scale matters to
// duplicates exactly when columns are not standardized.
func (l Likeness) Weight(norm float64) float64 {
	if l.Scale {
		return norm
	}
	return 1
}

// Board is the outcome of ranking some columns. It never changes.
type Board struct {
	Best []*Contender // best first
	Rest Rest
}

// Rest is all that is remembered of the columns that were not kept.
type Rest struct {
	Height float64 // τ, the greatest height
	Weight float64 // R, the greatest weight; 0 if there are no such columns
}

// Empty reports whether every usable column was kept.
func (r Rest) Empty() bool { return r.Weight == 0 }

// Add takes note of one more column.
func (r *Rest) Add(height, weight float64) {
	if height > r.Height || r.Empty() {
		r.Height = height
	}
	if weight > r.Weight {
		r.Weight = weight
	}
}

// Union covers the columns of both.
func (r Rest) Union(other Rest) Rest {
	if !other.Empty() {
		r.Add(other.Height, other.Weight)
	}
	return r
}

// Bar is the height below which no other column could join the board.
func (b Board) Bar(keep int) float64 {
	if len(b.Best) < keep {
		return math.Inf(-1)
	}
	return b.Best[len(b.Best)-1].Height
}

// Merge is the board of two disjoint sets of columns. A contender that gains no
// duplicates keeps its identity, which is how a store tells what changed.
func Merge(rules Rules, a, b Board) Board {
	rest := a.Rest.Union(b.Rest)
	if len(a.Best) == 0 {
		return Board{b.Best, rest}
	}
	if len(b.Best) == 0 {
		return Board{a.Best, rest}
	}
	h := NewHeap(rules)
	for _, c := range slices.Backward(a.Best) { // worst first is already a heap
		h.Offer(c)
	}
	for _, c := range b.Best {
		h.Offer(c)
	}
	return h.Board(rest)
}
