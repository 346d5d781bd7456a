// Package spool turns values that arrive in any layout into columns that can be
// read many times. They stay in memory while few, and otherwise go to a temporary
// file that has no name, so that no kind of exit leaves it behind.
package spool

import (
	"sync"

	"github.com/screend/screend/internal/block"
)

// Spool collects rectangles of values, which must not overlap. PutColumns and
// PutRows are safe for concurrent use and keep no reference to their data.
//
// A block is later read with one call for each rectangle that it crosses, so
// rectangles should hold every sample, or else be megabytes large. An Appender
// sees to that.
type Spool struct {
	encoding block.Encoding
	width    int // bytes a value
	store    Store

	mu    sync.Mutex
	tiles []tile
}

// tile is a rectangle stored column by column.
type tile struct {
	firstSample, samples int
	columns              block.Range
	offset               int64
}

// New makes a spool for Float64, Float32 or Int8 values.
func New(encoding block.Encoding) *Spool {
	return &Spool{encoding: encoding, width: block.ColumnBytes(encoding, 1)}
}

// PutColumns stores a rectangle given as consecutive columns of `samples` values each.
func (s *Spool) PutColumns(firstSample int, firstColumn int64, samples int, data []byte) error {
	if len(data) == 0 {
		return nil
	}
	offset, err := s.store.Append(data)
	if err != nil {
		return err
	}
	columns := int64(len(data) / (samples * s.width))
	s.add(tile{firstSample, samples, block.Range{Start: firstColumn, End: firstColumn + columns}, offset})
	return nil
}

// PutRows stores a rectangle given as consecutive rows of `columns` values each.
func (s *Spool) PutRows(firstSample int, firstColumn int64, columns int, data []byte) error {
	// Taller tiles would gain nothing, and a cache line's worth of their columns would not stay in cache.
	const tallest = 1 << 14
	rowBytes := columns * s.width
	for len(data) > 0 {
		rows := min(len(data)/rowBytes, tallest)
		offset, err := s.writeTransposed(data, rows, columns)
		if err != nil {
			return err
		}
		s.add(tile{firstSample, rows, block.Range{Start: firstColumn, End: firstColumn + int64(columns)}, offset})
		data, firstSample = data[rows*rowBytes:], firstSample+rows
	}
	return nil
}

func (s *Spool) writeTransposed(data []byte, rows, columns int) (int64, error) {
	const pieceBytes, cacheLine = 256 << 10, 64
	columnBytes := rows * s.width
	offset, err := s.store.reserve(columns * columnBytes)
	if err != nil {
		return 0, err
	}
	step := min(max(pieceBytes/columnBytes, cacheLine/s.width), columns)
	buffer := make([]byte, step*columnBytes)
	for first := 0; first < columns; first += step {
		piece := buffer[:min(step, columns-first)*columnBytes]
		transposeBytes(piece, data[first*s.width:], s.width, rows, columns)
		if err := s.store.writeAt(piece, offset+int64(first)*int64(columnBytes)); err != nil {
			return 0, err
		}
	}
	return offset, nil
}

// add records a tile, as part of the last one if it carries on from it.
func (s *Spool) add(t tile) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.tiles) > 0 {
		last := &s.tiles[len(s.tiles)-1]
		if last.firstSample == t.firstSample && last.samples == t.samples &&
			last.columns.End == t.columns.Start && s.offsetOf(*last, t.columns.Start) == t.offset {
			last.columns.End = t.columns.End
			return
		}
	}
	s.tiles = append(s.tiles, t)
}

func (s *Spool) offsetOf(t tile, column int64) int64 {
	return t.offset + (column-t.columns.Start)*int64(t.samples*s.width)
}

// Close frees the values. It may be called more than once.
func (s *Spool) Close() error { return s.store.Close() }
