package mtx

import (
	"context"
	"errors"
	"slices"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/spool"
)

// matrix is sparse columns, stored in segments that cover them all.
type matrix struct {
	samples  int
	columns  int64
	segments []*segment
	store    spool.Store
	names    *spool.Names // or nil
}

// segment is consecutive columns. Those that are empty take no room.
type segment struct {
	columns       block.Range
	offset        int64
	cells, filled int // its non-zeros, and the columns that have any
}

// arrays is a segment's content.
type arrays struct {
	values []float64
	rows   []uint32
	filled []uint32 // the columns that are not empty
	starts []uint32 // where their cells start, and where the last one's end
}

func (s *segment) size() int { return 12*s.cells + 8*s.filled + 4 }

func (s *segment) arrays(data []byte) arrays {
	words := block.View[uint32](data[8*s.cells:])
	return arrays{block.View[float64](data[:8*s.cells]), words[:s.cells], words[s.cells:][:s.filled], words[s.cells+s.filled:]}
}

// pack lays sorted cells out as the segment's content.
func (s *segment) pack(data []byte, cells []cell, rowBits int) []byte {
	opensColumn := func(i int) bool { return i == 0 || (cells[i].key^cells[i-1].key)>>rowBits != 0 }
	s.cells = len(cells)
	for i := range cells {
		if opensColumn(i) {
			s.filled++
		}
	}
	data = layout.Sized(data, s.size())
	a, column := s.arrays(data), 0
	for i, c := range cells {
		a.values[i], a.rows[i] = c.value, uint32(c.key&(1<<rowBits-1))
		if opensColumn(i) {
			a.filled[column], a.starts[column] = uint32(c.key>>rowBits), uint32(i)
			column++
		}
	}
	a.starts[column] = uint32(len(cells))
	return data
}

func (m *matrix) Samples() int             { return m.samples }
func (m *matrix) Columns() int64           { return m.columns }
func (m *matrix) Encoding() block.Encoding { return block.Sparse }
func (m *matrix) Close() error             { return errors.Join(m.store.Close(), m.names.Close()) }

func (m *matrix) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	return layout.Each(ctx, workers(), slices.Values(m.segments), func(data *[]byte, s *segment) error {
		all := block.Ranges{s.columns}
		wanted := all.Minus(all.Minus(want.Columns))
		if len(wanted) == 0 {
			return nil
		}
		*data = layout.Sized(*data, s.size())
		if err := m.store.ReadAt(*data, s.offset); err != nil {
			return err
		}
		for run := range layout.Pieces(wanted, layout.MaxWidth) {
			for run.Start < run.End {
				b, err := m.cut(s.arrays(*data), run), ctx.Err()
				if err == nil && want.Labels && m.names != nil {
					b.Names, err = m.names.Slice(b.FirstIndex, int(b.Columns))
				}
				if run.Start += int64(b.Columns); err == nil {
					err = visit(b)
				}
				if err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// cut makes a block of as much of a run as one should hold.
func (m *matrix) cut(a arrays, run block.Range) *block.Block {
	const blockCells = block.UsualBytes / 12
	counts := make([]uint32, run.End-run.Start)
	first, _ := slices.BinarySearch(a.filled, uint32(run.Start))
	next := first
	for ; next < len(a.filled) && int64(a.filled[next]) < run.End; next++ {
		column := int64(a.filled[next])
		if next > first && a.starts[next+1]-a.starts[first] > blockCells {
			run.End = column
			break
		}
		counts[column-run.Start] = a.starts[next+1] - a.starts[next]
	}
	from, to := a.starts[first], a.starts[next]
	b := layout.NewBlock(run, m.samples, block.Sparse, block.Bytes(a.values[from:to]))
	b.SparseRows, b.SparseCounts = block.Bytes(a.rows[from:to]), block.Bytes(counts[:b.Columns])
	return b
}
