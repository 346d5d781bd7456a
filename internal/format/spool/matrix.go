package spool

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/screend/screend/internal/block"
)

const (
	readingBytes  = 64 << 20 // what all readers together hold, unless one column is larger
	goodReadBytes = 32 << 10 // a read large enough to hide the cost of the call
	mostColumns   = 1 << 15  // in a block, which bounds its names
)

// Matrix ends the writing and serves the given columns, renumbered from 0. Names
// may be nil, and are numbered as the spool's columns are. Closing the matrix
// closes the spool and the names.
func (s *Spool) Matrix(samples int, columns block.Range, names *Names) block.Matrix {
	return &matrix{s, samples, columns, names}
}

type matrix struct {
	spool   *Spool
	samples int
	columns block.Range
	names   *Names
}

func (m *matrix) Samples() int             { return m.samples }
func (m *matrix) Columns() int64           { return m.columns.End - m.columns.Start }
func (m *matrix) Encoding() block.Encoding { return m.spool.encoding }
func (m *matrix) Close() error             { return errors.Join(m.spool.Close(), m.names.Close()) }

func (m *matrix) columnBytes() int { return m.samples * m.spool.width }

func (m *matrix) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	workers, step := m.plan()
	bands := make(chan block.Range, workers)
	group, running := errgroup.WithContext(ctx)
	for range workers {
		group.Go(func() error {
			r := reader{matrix: m, labels: want.Labels && m.names != nil, visit: visit}
			for band := range bands {
				if err := r.read(running, band); err != nil {
					return err
				}
			}
			return nil
		})
	}
	for _, wanted := range want.Columns {
		end := min(wanted.End, m.Columns())
		for start := wanted.Start; start < end && running.Err() == nil; start += step {
			select {
			case bands <- block.Range{Start: m.columns.Start + start, End: m.columns.Start + min(start+step, end)}:
			case <-running.Done():
			}
		}
	}
	close(bands)
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// plan chooses how many goroutines read, and how many columns each fetches at once:
// more than a block where a column lies in so many tiles that reads would be small.
func (m *matrix) plan() (workers int, step int64) {
	crossed := 0
	for _, t := range m.spool.tiles {
		if t.columns.Start <= m.columns.Start && m.columns.Start < t.columns.End {
			crossed++
		}
	}
	columnBytes := max(m.columnBytes(), 1)
	workers = min(runtime.GOMAXPROCS(0), max(readingBytes/max(columnBytes, block.UsualBytes), 2))
	bandBytes := min(max(block.UsualBytes, crossed*goodReadBytes), readingBytes/workers)
	return workers, int64(max(bandBytes/columnBytes, 1))
}

// reader is one goroutine's buffers.
type reader struct {
	*matrix
	labels      bool
	visit       func(*block.Block) error
	data, piece []byte
}

func (r *reader) read(ctx context.Context, band block.Range) error {
	if err := r.gather(band); err != nil {
		return err
	}
	size := r.columnBytes()
	step := int64(min(max(block.UsualBytes/max(size, 1), 1), mostColumns))
	for start := band.Start; start < band.End; start += step {
		if err := ctx.Err(); err != nil {
			return err
		}
		count := int(min(step, band.End-start))
		b := &block.Block{
			FirstIndex: start - r.columns.Start,
			Columns:    int32(count),
			Samples:    int32(r.samples),
			Encoding:   r.spool.encoding,
			Data:       r.data[int(start-band.Start)*size:][:count*size],
		}
		if r.labels {
			var err error
			if b.Names, err = r.names.Slice(start, count); err != nil {
				return err
			}
		}
		if err := r.visit(b); err != nil {
			return err
		}
	}
	return nil
}

// gather fills r.data with whole columns.
func (r *reader) gather(band block.Range) error {
	s, size := r.spool, r.columnBytes()
	r.data = resize(r.data, int(band.End-band.Start)*size)
	filled := 0
	for _, t := range s.tiles {
		start, end := max(band.Start, t.columns.Start), min(band.End, t.columns.End)
		if start >= end {
			continue
		}
		count, run := int(end-start), t.samples*s.width
		dst := r.data[int(start-band.Start)*size+t.firstSample*s.width:]
		if err := r.readRuns(dst, s.offsetOf(t, start), count, run); err != nil {
			return err
		}
		filled += count * run
	}
	if filled != len(r.data) {
		return fmt.Errorf("spool: columns %d to %d have %d of their %d bytes", band.Start, band.End-1, filled, len(r.data))
	}
	return nil
}

// readRuns reads consecutive parts of columns to their places in dst.
func (r *reader) readRuns(dst []byte, offset int64, count, run int) error {
	if count == 1 || run == r.columnBytes() {
		return r.spool.store.ReadAt(dst[:count*run], offset)
	}
	r.piece = resize(r.piece, count*run)
	if err := r.spool.store.ReadAt(r.piece, offset); err != nil {
		return err
	}
	scatter(dst, r.piece, run, r.columnBytes())
	return nil
}

func resize(buffer []byte, size int) []byte { return slices.Grow(buffer[:0], size)[:size] }
