package npy

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"sync/atomic"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/mapped"
	"github.com/screend/screend/internal/format/spool"
)

const (
	// stripsBytes is what the strips of all cores may hold together.
	stripsBytes = 96 << 20
	// A strip takes one read from each row. At bestRead bytes the call's own cost is small.
	bestRead = 48 << 10
	// Under leastRead bytes, the calls cost more than a transposed copy of the file.
	leastRead = 1 << 10
)

// byRow is an array in which each sample's values lie together. Every pass reads it in
// strips of columns and transposes them, which costs less than writing a copy once.
type byRow struct {
	array
	width, workers int
}

func openByRow(ctx context.Context, a array, progress func(done, total int64)) (block.Matrix, error) {
	size := a.dtype.encodedSize()
	workers := min(runtime.GOMAXPROCS(0), stripsBytes/(a.samples*leastRead))
	if workers < min(runtime.GOMAXPROCS(0), 2) || a.columns*int64(size) < leastRead {
		return spoolRows(ctx, a, progress)
	}
	width := min(bestRead/size, stripsBytes/workers/a.columnBytes(), int(a.columns)/workers+1)
	rows := byRow{a, (width + 63) &^ 63, workers}
	if mapped.InPlace && a.dtype.native() && a.dtype.encoding != block.Int8 {
		return viewableRows{rows}, nil
	}
	return rows, nil
}

// spoolRows transposes an array once, for when its strips would be too narrow.
func spoolRows(ctx context.Context, a array, progress func(done, total int64)) (block.Matrix, error) {
	values := spool.New(a.dtype.encoding)
	rows := values.AppendRows(a.columns)
	var raw, piece []byte
	var err error
	total := int64(a.samples) * a.columns
	for done := int64(0); done < total && err == nil; {
		count := min(total-done, cachedBytes/8)
		piece = layout.Sized(piece, int(count)*a.dtype.encodedSize())
		if err = cmp.Or(ctx.Err(), a.readValues(piece, a.offset+done*int64(a.dtype.size), &raw)); err == nil {
			err = rows.Append(piece)
		}
		if done += count; progress != nil {
			progress(done*int64(a.dtype.size), total*int64(a.dtype.size))
		}
	}
	if err = layout.Verdict(a.file, cmp.Or(err, rows.Close())); err != nil {
		return nil, errors.Join(err, values.Close())
	}
	return values.Matrix(a.samples, block.Range{End: a.columns}, nil), a.file.Close()
}

// strip is one goroutine's buffers.
type strip struct{ raw, rows, columns []byte }

// stride is the bytes between a strip's rows. An odd number of cache lines spreads
// a column's values over all of the cache's sets.
func (a byRow) stride() int {
	const cacheLine = 64
	return ((a.width*a.dtype.encodedSize()+cacheLine-1)/cacheLine | 1) * cacheLine
}

func (a byRow) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	groups, widest := layout.Groups(want.Columns, a.width), 1
	for group := range groups {
		_, width := layout.Reach(group)
		widest = max(widest, width)
	}
	a.width = min(a.width, (widest+63)&^63) // a few columns should not pay for clearing whole strips
	size, stride := a.dtype.encodedSize(), a.stride()
	room, release := mapped.Scratch(a.workers * a.samples * stride)
	defer release()
	var started atomic.Int64
	err := layout.Each(ctx, a.workers, groups, func(s *strip, group block.Ranges) error {
		if s.rows == nil {
			s.rows = room[int(started.Add(1)-1)*a.samples*stride:][:a.samples*stride]
		}
		first, width := layout.Reach(group)
		for row := range a.samples {
			at := a.offset + (int64(row)*a.columns+first)*int64(a.dtype.size)
			if err := a.readValues(s.rows[row*stride:][:width*size], at, &s.raw); err != nil {
				return err
			}
		}
		return a.visitStrip(s, group, stride, visit)
	})
	return layout.Verdict(a.file, err)
}

// visitStrip transposes a group's columns out of rows that start stride bytes apart.
func (a array) visitStrip(s *strip, group block.Ranges, stride int, visit func(*block.Block) error) error {
	size := a.dtype.encodedSize()
	for run := range layout.Pieces(group, a.cachedWidth()) {
		columns := int(run.End - run.Start)
		s.columns = layout.Sized(s.columns, columns*a.columnBytes())
		transposition{s.columns, s.rows[int(run.Start-group[0].Start)*size:], a.samples, columns, stride, size}.run()
		if err := visit(layout.NewBlock(run, a.samples, a.dtype.encoding, s.columns)); err != nil {
			return err
		}
	}
	return nil
}

// readValues fills dst, in the block encoding, with the values from an offset on.
func (a array) readValues(dst []byte, offset int64, scratch *[]byte) error {
	if a.dtype.native() {
		return a.file.Fill(dst, offset)
	}
	*scratch = layout.Sized(*scratch, len(dst)/a.dtype.encodedSize()*a.dtype.size)
	err := a.file.Fill(*scratch, offset)
	a.dtype.decode(dst, *scratch)
	return err
}
