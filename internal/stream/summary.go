package stream

import (
	"slices"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/topk"
)

// MaxRanges is how many separate runs of indices a pass can keep track of.
const MaxRanges = 1 << 16

// Census is what every pass learns of the data, whatever it asks.
type Census struct {
	Seen block.Ranges
	// Digest adds up a hash of each column's index and bytes, so order does not matter.
	Digest   uint64
	Constant int64 // columns
	Imputed  int64 // cells
}

func (c Census) plus(other Census) Census {
	return Census{c.Seen.Union(other.Seen), c.Digest + other.Digest, c.Constant + other.Constant, c.Imputed + other.Imputed}
}

// Summary answers a query for some of the columns. It never changes.
type Summary struct {
	QueryID string
	Census
	Boards []topk.Board      // one for each ranking
	Limits []polytope.Limits // one for each target
	Rivals []topk.Rivals     // one for each race
}

// Empty is the summary of no columns.
func Empty(q *Query) *Summary {
	return &Summary{QueryID: q.ID, Boards: make([]topk.Board, len(q.Rankings)), Limits: q.Limits, Rivals: make([]topk.Rivals, len(q.Races))}
}

// Columns is the number of columns summarized.
func (s *Summary) Columns() int64 { return s.Seen.Count() }

// Merge summarizes the columns of two summaries, which must share none. It is
// associative and commutative. The first may be nil.
func Merge(q *Query, a, b *Summary) (*Summary, error) {
	if a == nil {
		a = Empty(q)
	}
	if a.QueryID != q.ID || b.QueryID != q.ID {
		return nil, errOtherQuery
	}
	merged := &Summary{QueryID: q.ID, Census: a.plus(b.Census), Limits: intersect(a.Limits, b.Limits)}
	if merged.Columns() != a.Columns()+b.Columns() {
		return nil, fault.New(fault.Overlap, "columns %v arrived by another call first; send the others again",
			b.Seen.Minus(b.Seen.Minus(a.Seen)))
	}
	if len(merged.Seen) > MaxRanges {
		return nil, errTooManyRanges
	}
	for i := range q.Rankings {
		merged.Boards = append(merged.Boards, topk.Merge(q.rules(i), a.Boards[i], b.Boards[i]))
	}
	for i := range q.Races {
		merged.Rivals = append(merged.Rivals, mergeRivals(a.Rivals[i], b.Rivals[i], q.Places))
	}
	return merged, nil
}

var (
	errOtherQuery = fault.New(fault.Overlap,
		"these columns were scanned for another job or pass, or the pass was restarted meanwhile; send them again")
	errTooManyRanges = fault.New(fault.LimitExceeded,
		"the columns' indices fall into more than %d separate ranges; number them consecutively within each producer", MaxRanges)
)

func intersect(a, b []polytope.Limits) []polytope.Limits {
	both := slices.Clone(a)
	for i := range both {
		both[i] = both[i].Intersect(b[i])
	}
	return both
}
