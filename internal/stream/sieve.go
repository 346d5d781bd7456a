package stream

import (
	"context"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
)

const (
	// sieveBytes is what all cores' sums may take together, and again their gathered columns.
	sieveBytes = 32 << 20
	// More cores than this would only wait for memory.
	maxSieves = 8
	// maxStrip bounds the rows that a sieve has in view.
	maxStrip = 1 << 17
	// Rows that are copied must stay in the cache until they are summed.
	maxCopiedStrip = 1 << 14
	// Copying across a gap of more columns costs more than copying each side apart.
	maxCopiedGap = 1 << 10
)

// sieve scans strips of a row-major matrix. Transposing costs several times as much as
// reading, so it sums each strip row by row, and gathers whole only the columns that might
// enter a heap or a race, or narrow a limit. A worker scans those as usual; the others are losers.
type sieve struct {
	*worker
	ctx    context.Context
	matrix block.RowMajor
	copied block.CopiedRows // the same, or nil
	peers  int
	sweep  *adjust.Sweep

	strip    block.Range
	norms    []float64
	pending  []int32 // the strip's columns that are neither scanned nor dismissed
	dots     []float64
	gathered []byte
}

// Sieve adds a whole matrix to a new scan, and reports the columns' worth of work as it is done.
func (s *Scan) Sieve(ctx context.Context, m block.RowMajor, advance func(columns int64)) error {
	total, peers := m.Columns(), min(runtime.GOMAXPROCS(0), maxSieves)
	widest := int64(max(1, min(maxStrip, sieveBytes/peers/s.query.SweepBytes(len(s.query.Vectors)))))
	copied, _ := m.(block.CopiedRows)
	if copied != nil {
		widest = min(widest, maxCopiedStrip)
	}
	rounds := (total-1)/(widest*int64(peers)) + 1
	width := (total-1)/(rounds*int64(peers)) + 1
	if _, err := s.claim(block.Range{End: total}); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for range peers {
		group.Go(func() error {
			v := &sieve{worker: s.hire(), ctx: ctx, matrix: m, copied: copied, peers: peers, sweep: s.query.NewSweep(s.query.Vectors, int(width))}
			defer s.release(v.worker)
			v.dots = make([]float64, len(s.query.Vectors))
			for start := next.Add(width) - width; start < total; start = next.Add(width) - width {
				v.strip = block.Range{Start: start, End: min(start+width, total)}
				if err := v.scanStrip(advance); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

func (v *sieve) scanStrip(advance func(int64)) error {
	width, samples := v.strip.End-v.strip.Start, int64(v.query.Samples())
	v.sweep.Reset()
	err := v.matrix.ViewRows(v.strip, v.peers, func(first int, rows [][]byte) error {
		v.sweep.Add(v.matrix.Encoding(), first, rows)
		advance(width*int64(first+len(rows))/samples - width*int64(first)/samples)
		return v.ctx.Err()
	})
	if err != nil {
		return err
	}
	doubtful := v.triage(int(width))
	for len(doubtful)+len(v.pending) > 0 {
		doubtful = v.promising(doubtful)
		slices.Sort(doubtful)
		for rest := doubtful; len(rest) > 0; {
			batch := v.firstBatch(rest)
			if err := v.scanWhole(batch); err != nil {
				return err
			}
			rest = rest[len(batch):]
		}
		doubtful = doubtful[:0]
	}
	return nil
}
