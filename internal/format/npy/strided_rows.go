package npy

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/mapped"
)

// Each piece that is fetched costs about as much as 8 KiB more would.
const (
	bestPiece, leastPiece = 32 << 10, 512
	// Between these bounds, the strips of all cores take a quarter of the array's size.
	leastStrips, mostStrips = 16 << 20, 256 << 20
	// tileBytes of rows are still in the core's cache when they are used.
	tileBytes = 768 << 10
)

// fetchedByRow is read in strips, which take a piece of each row.
type fetchedByRow struct {
	fetched
	width, workers int
}

func fetchByRow(a fetched) (block.Matrix, error) {
	const cacheLine = 64
	rowBytes := a.columns * int64(a.dtype.encodedSize())
	share := int(min(max(rowBytes*int64(a.samples)/4, leastStrips), mostStrips)) / a.samples
	workers := max(min(runtime.GOMAXPROCS(0), share/(2*leastPiece)), 1)
	// An odd number of cache lines, as in byRow.
	piece := int(min(int64(min(share/workers, bestPiece)/cacheLine|1)*cacheLine, rowBytes))
	if int64(share) < min(leastPiece, rowBytes) {
		return nil, errors.New("has too many rows to take a piece of each")
	}
	rows := fetchedByRow{a, piece / a.dtype.encodedSize(), workers}
	if a.dtype.native() && a.dtype.encoding != block.Int8 {
		return copiedRows{rows, new(sync.Pool)}, nil
	}
	return rows, nil
}

func (a fetchedByRow) fetchRows(dst []byte, firstSample int, columns block.Range, scratch *[]byte) error {
	address := a.place.Address + int64(firstSample)*a.place.SampleStride + columns.Start*a.place.ColumnStride
	return a.fetch(dst, address, a.place.SampleStride, int(columns.End-columns.Start), scratch)
}

func (a fetchedByRow) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	most := a.width * a.columnBytes()
	room, release := mapped.Scratch(a.workers * most)
	defer release()
	var started atomic.Int64
	return layout.Each(ctx, a.workers, layout.Groups(want.Columns, a.width), func(s *strip, group block.Ranges) error {
		if s.rows == nil {
			s.rows = room[int(started.Add(1)-1)*most:][:most]
		}
		first, width := layout.Reach(group)
		stride := width * a.dtype.encodedSize()
		for row, step := 0, max(tileBytes/stride, 1); row < a.samples; row += step {
			tile := s.rows[row*stride : min(row+step, a.samples)*stride]
			if err := a.fetchRows(tile, row, block.Range{Start: first, End: first + int64(width)}, &s.raw); err != nil {
				return err
			}
		}
		return a.visitStrip(s, group, stride, a.labelling(want, visit))
	})
}

// copiedRows has floats that need no decoding.
type copiedRows struct {
	fetchedByRow
	tiles *sync.Pool
}

// ViewRows implements block.RowMajor.
func (a copiedRows) ViewRows(columns block.Range, _ int, visit func(firstSample int, rows [][]byte) error) error {
	length := int(columns.End-columns.Start) * a.dtype.size
	room, _ := a.tiles.Get().(*[]byte)
	if room == nil {
		room = new([]byte)
	}
	defer a.tiles.Put(room)
	var rows [][]byte
	for first, step := 0, max(tileBytes/length/3*3, fewestRows); first < a.samples; first += step {
		*room = layout.Sized(*room, min(step, a.samples-first)*length)
		if err := a.fetchRows(*room, first, columns, nil); err != nil {
			return err
		}
		rows = slices.AppendSeq(rows[:0], slices.Chunk(*room, length))
		if err := visit(first, rows); err != nil {
			return err
		}
	}
	return nil
}
