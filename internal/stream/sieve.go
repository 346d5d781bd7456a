package stream

import (
	"context"
	"math"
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
)

// sieve scans strips of a row-major matrix. Transposing costs several times as much as
// reading, so it sums each strip row by row, and gathers whole only the columns that might
// enter a heap or narrow a limit. A worker scans those as usual; the others are losers.
type sieve struct {
	*worker
	ctx    context.Context
	matrix block.RowMajor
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
	rounds := (total-1)/(widest*int64(peers)) + 1
	width := (total-1)/(rounds*int64(peers)) + 1
	if _, err := s.claim(block.Range{End: total}); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for range peers {
		group.Go(func() error {
			v := &sieve{worker: s.hire(), ctx: ctx, matrix: m, peers: peers, sweep: s.query.NewSweep(s.query.Vectors, int(width))}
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
		for batch := range slices.Chunk(doubtful, v.batchSize()) {
			if err := v.scanWhole(batch); err != nil {
				return err
			}
		}
		doubtful = doubtful[:0]
	}
	return nil
}

func (v *sieve) batchSize() int {
	return max(1, sieveBytes/v.peers/block.ColumnBytes(v.matrix.Encoding(), v.query.Samples()))
}

// triage returns the columns that must be scanned whatever the heaps' bars, and leaves the others pending.
func (v *sieve) triage(width int) (doubtful []int32) {
	q := v.query
	v.norms, v.pending = slices.Grow(v.norms[:0], width)[:width], slices.Grow(v.pending[:0], width)
	for i := range width {
		norm := v.sweep.Norm(i)
		if v.norms[i] = norm; norm > 0 && q.Digest {
			v.census.Digest += digestOf(v.strip.Start+int64(i), v.sweep.Mark(i))
		}
		switch {
		case norm == 0 || len(q.Bands) > 0 && !v.passesBands(i):
			doubtful = append(doubtful, int32(i))
		case len(q.Rankings) > 0:
			v.pending = append(v.pending, int32(i))
		}
	}
	return doubtful
}

func (v *sieve) passesBands(i int) bool {
	v.sweep.Dots(v.dots, i, v.norms[i])
	weight := v.query.Weight(v.norms[i])
	return v.query.clears(0, v.dots[0]*weight) || v.bands.passes(v.query, v.dots, weight)
}

// grade is a column's height in a ranking, and its weight.
func (v *sieve) grade(ranking *Ranking, i int32) (height, weight float64) {
	lead, weight := v.dots[:v.query.Lead], v.query.Weight(v.norms[i])
	v.sweep.Dots(lead, int(i), v.norms[i])
	_, height = ranking.Grade(sum(ranking.Terms, lead), weight)
	return height, weight
}

// promising dismisses the pending columns that fall short of every bar, and appends about a batch of
// the best of the others. Scanning the best first raises the bars, which dismisses most of what is left.
func (v *sieve) promising(chosen []int32) []int32 {
	rankings := v.query.Rankings
	bars, cuts, heights := make([]float64, len(rankings)), make([]float64, len(rankings)), make([]float64, len(rankings))
	for j := range rankings {
		bars[j], cuts[j] = v.ranks.heaps[j].height(), v.cut(&rankings[j])
	}
	v.pending = slices.DeleteFunc(v.pending, func(i int32) bool {
		var weight float64
		var alive, best bool
		for j := range rankings {
			heights[j], weight = v.grade(&rankings[j], i)
			reaches := rankings[j].reaches(heights[j], weight, bars[j])
			alive, best = alive || reaches, best || reaches && heights[j] >= cuts[j]
		}
		if best {
			chosen = append(chosen, i)
		} else if !alive {
			for j, height := range heights {
				v.ranks.rests[j].Add(height, weight)
			}
		}
		return best || !alive
	})
	return chosen
}

// cut estimates, from a sample, the height that this core's share of a heap's worth of pending columns reach.
func (v *sieve) cut(ranking *Ranking) float64 {
	// A share of the pending ones too, so that many duplicates or ties take few rounds.
	wanted := max(ranking.Keep*5/4/v.peers, len(v.pending)/64) + 8
	if len(v.pending) <= 2*wanted {
		return math.Inf(-1)
	}
	step := wanted/128 + 1
	var sample []float64
	for at := 0; at < len(v.pending); at += step {
		height, _ := v.grade(ranking, v.pending[at])
		sample = append(sample, height)
	}
	slices.Sort(sample)
	return sample[len(sample)-1-wanted/step]
}

// scanWhole gathers some of the strip's columns, given in rising order, and scans them.
func (v *sieve) scanWhole(which []int32) error {
	encoding, samples := v.matrix.Encoding(), v.query.Samples()
	size, first := block.ColumnBytes(encoding, samples), v.strip.Start+int64(which[0])
	v.gathered = slices.Grow(v.gathered[:0], len(which)*size)[:len(which)*size]
	reach := block.Range{Start: first, End: v.strip.Start + int64(which[len(which)-1]) + 1}
	err := v.matrix.ViewRows(reach, v.peers, func(firstSample int, rows [][]byte) error {
		if encoding == block.Float32 {
			gather(block.View[uint32](v.gathered)[firstSample:], samples, rows, which)
		} else {
			gather(block.View[uint64](v.gathered)[firstSample:], samples, rows, which)
		}
		return v.ctx.Err()
	})
	for from := 0; from < len(which) && err == nil; {
		vouched, to := v.norms[which[from]] > 0, from+1
		for to < len(which) && which[to] == which[to-1]+1 && v.norms[which[to]] > 0 == vouched {
			to++
		}
		v.digesting = v.query.Digest && !vouched // triage has counted the others
		err = v.scanBlock(&block.Block{
			FirstIndex: v.strip.Start + int64(which[from]), Columns: int32(to - from), Encoding: encoding, Data: v.gathered[from*size : to*size],
		})
		from = to
	}
	return err
}

// gather copies some places of the rows, counted from which[0], into columns that are so many samples apart.
func gather[T uint32 | uint64](columns []T, samples int, rows [][]byte, which []int32) {
	views := make([][]T, len(rows))
	for r, row := range rows {
		views[r] = block.View[T](row)
	}
	for n, i := range which {
		column, at := columns[n*samples:][:len(views)], i-which[0]
		for r, view := range views {
			column[r] = view[at]
		}
	}
}
