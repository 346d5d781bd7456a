package npy

import (
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/mapped"
)

// viewableRows is a row-major array whose values can be used where they lie.
type viewableRows struct{ byRow }

// Rows are used this many at a time at least, so that their sums stay in registers.
const fewestRows = 6

// ViewRows implements block.RowMajor.
func (a viewableRows) ViewRows(columns block.Range, calls int, visit func(firstSample int, rows [][]byte) error) error {
	size := int64(a.dtype.size)
	stride, length := a.columns*size, int((columns.End-columns.Start)*size)
	perWindow := int(int64(mapped.WindowBytes(calls)) / stride)
	var rows [][]byte
	var err error
	for first, step := 0, max(perWindow/3*3, fewestRows); first < a.samples && err == nil; first += step {
		count, offset := min(step, a.samples-first), a.offset+int64(first)*stride+columns.Start*size
		if perWindow < fewestRows {
			err = a.viewApart(offset, stride, length, count, rows[:0], func(rows [][]byte) error { return visit(first, rows) })
			continue
		}
		err = a.file.View(offset, (count-1)*int(stride)+length, func(window []byte) error {
			rows = rows[:0]
			for i := range count {
				rows = append(rows, window[i*int(stride):][:length])
			}
			return visit(first, rows)
		})
	}
	return layout.Verdict(a.file, err)
}

// viewApart gives each row a window of its own, for rows that lie far apart.
func (a viewableRows) viewApart(offset, stride int64, length, count int, rows [][]byte, visit func([][]byte) error) error {
	if count == 0 {
		return visit(rows)
	}
	return a.file.View(offset, length, func(row []byte) error {
		return a.viewApart(offset+stride, stride, length, count-1, append(rows, row), visit)
	})
}
