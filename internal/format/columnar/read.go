package columnar

import (
	"cmp"
	"context"
	"runtime"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
)

// worker is one goroutine's reader and buffer.
type worker struct {
	read partReader
	data []byte
}

// prepare makes room for a number of values.
func (w *worker) prepare(f *frame, values int) {
	if w.read == nil {
		w.read = f.table.newReader()
	}
	w.data = layout.Sized(w.data, block.ColumnBytes(f.encoding, values))
}

// put writes values into the buffer, from the given value on.
func (w *worker) put(f *frame, at int, v *values) {
	if f.encoding == block.Float32 {
		toNumbers(block.View[float32](w.data)[at:], v)
	} else {
		toNumbers(block.View[float64](w.data)[at:], v)
	}
}

// plan chooses how many goroutines read columns of some rows, and how many at once.
func (f *frame) plan(rows int) (workers, width int) {
	size := block.ColumnBytes(f.encoding, rows)
	width = min(max(block.UsualBytes/size, 1), maxWidth)
	return min(runtime.GOMAXPROCS(0), readingBytes/(width*size)), width
}

func (f *frame) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	workers, width := f.plan(f.rows)
	return f.verdict(layout.Each(ctx, workers, layout.Pieces(want.Columns, width), func(w *worker, run block.Range) error {
		w.prepare(f, int(run.End-run.Start)*f.rows)
		err := f.eachPart(w.read, run, func(position int64, row int, v *values) {
			w.put(f, int(position-run.Start)*f.rows+row, v)
		})
		b := layout.NewBlock(run, f.rows, f.encoding, w.data)
		if err == nil && want.Labels {
			b.Names, err = f.names.Slice(run.Start, int(b.Columns))
		}
		if err != nil {
			return err
		}
		return visit(b)
	}))
}

// verdict is the outcome of reading. A change to a file explains any other error.
func (f *frame) verdict(err error) error { return cmp.Or(f.table.unchanged(), err) }
