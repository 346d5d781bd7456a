package stream

import (
	"errors"
	"math"
	"runtime"
	"sync"

	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/topk"
)

// Scan answers a query for the blocks added to it.
type Scan struct {
	query   *Query
	earlier block.Ranges
	heaps   []*sharedHeap
	fields  []field
	slots   chan struct{} // bounds the workers, and so the memory, however many goroutines call Add

	mu   sync.Mutex
	seen block.Ranges
	idle []*worker
}

// NewScan starts a scan that skips the columns of an earlier summary, which may be nil.
func NewScan(q *Query, earlier *Summary) *Scan {
	s := &Scan{query: q, slots: make(chan struct{}, runtime.GOMAXPROCS(0))}
	if earlier != nil {
		s.query, s.earlier = q.After(earlier), earlier.Seen
	}
	for i, r := range s.query.Rankings {
		s.heaps = append(s.heaps, newSharedHeap(q.rules(i), r.Bar))
	}
	s.fields = newFields(s.query.Races)
	return s
}

// Add scans a block's new columns on the calling goroutine and keeps no
// reference to it. It is safe for concurrent use. After an error the scan is void.
func (s *Scan) Add(b *block.Block) error {
	samples := s.query.Samples()
	if err := block.Validate(b, samples); err != nil {
		return err
	}
	if block.Wider(b.Encoding, s.query.Widest) {
		return fault.New(fault.InvalidBlock, "the block at column %d is in %v, but the job was made for %v at the widest; "+
			"create it without widest_encoding", b.FirstIndex, b.Encoding, s.query.Widest)
	}
	fresh, err := s.claim(block.Span(b))
	if err != nil {
		return err
	}
	w := s.hire()
	defer s.release(w)
	for _, part := range fresh {
		if err := w.scanBlock(block.Slice(b, samples, part)); err != nil {
			return err
		}
	}
	return nil
}

// Summary ends the scan. Every Add must have returned.
func (s *Scan) Summary() *Summary {
	summary := Empty(s.query)
	rests := make([]topk.Rest, len(s.heaps))
	for _, w := range s.idle {
		summary.Census = summary.plus(w.census)
		summary.Limits = intersect(summary.Limits, w.bands.limits)
		for i := range rests {
			rests[i] = rests[i].Union(w.ranks.rests[i])
		}
		s.query.meters.Put(w.meter)
	}
	s.idle, summary.Seen = nil, s.seen
	for i, h := range s.heaps {
		summary.Boards[i] = h.heap.Board(rests[i])
	}
	for i := range s.fields {
		summary.Rivals[i] = topk.BestRivals(s.fields[i].rivals, s.query.Places)
	}
	return summary
}

// Consult answers a query's bands and races for the given columns alone.
func Consult(q *Query, held []*topk.Contender) (*Summary, error) {
	unranked := *q
	unranked.Rankings, unranked.Digest = nil, false
	s := NewScan(unranked.Seal(), nil)
	err := q.inParallel(held, len(q.Vectors), func(_ int, columns []block.Column) error {
		w := s.hire()
		defer s.release(w)
		return w.scan(nil, columns)
	})
	return s.Summary(), err
}

// claim returns the part of span that nobody has scanned.
func (s *Scan) claim(span block.Range) (block.Ranges, error) {
	fresh := block.Ranges{span}.Minus(s.earlier)
	s.mu.Lock()
	defer s.mu.Unlock()
	fresh = fresh.Minus(s.seen)
	for _, part := range fresh {
		s.seen = s.seen.Insert(part)
	}
	if len(s.seen) > MaxRanges {
		return nil, errTooManyRanges
	}
	return fresh, nil
}

func (s *Scan) hire() *worker {
	s.slots <- struct{}{}
	s.mu.Lock()
	defer s.mu.Unlock()
	if last := len(s.idle) - 1; last >= 0 {
		w := s.idle[last]
		s.idle = s.idle[:last]
		return w
	}
	return newWorker(s.query, s.heaps, s.fields)
}

func (s *Scan) release(w *worker) {
	s.mu.Lock()
	s.idle = append(s.idle, w)
	s.mu.Unlock()
	<-s.slots
}

// explain names the column of a bad value.
func explain(err error, p *panel) error {
	bad, ok := errors.AsType[*adjust.ValueError](err)
	if !ok || p.block == nil {
		return err
	}
	name, index := block.Name(p.block, p.place(bad.Column)), p.block.FirstIndex+int64(p.place(bad.Column))
	switch {
	case bad.Sample < 0:
		return fault.New(fault.InvalidData, "column %q (index %d) has only values under 1e-150 in size; rescale it", name, index)
	case math.IsInf(bad.Value, 0):
		return fault.New(fault.InvalidData, "column %q (index %d) is infinite at sample %d (counting from 1); "+
			"correct the value, or mark it missing", name, index, bad.Sample+1)
	default:
		return fault.New(fault.InvalidData, "column %q (index %d) is %g at sample %d (counting from 1), beyond the limit of 1e150; "+
			"rescale the column, or mark the value missing", name, index, bad.Value, bad.Sample+1)
	}
}
