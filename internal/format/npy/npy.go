// Package npy reads NumPy's .npy files.
package npy

import (
	"bytes"
	"context"
	"errors"
	"path/filepath"
	"strings"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/mapped"
	"github.com/screend/screend/internal/format/source"
)

const zipMagic = "PK\x03\x04"

// cachedBytes is the size of a block that we fill ourselves: it is still in the
// core's cache when it is scanned.
const cachedBytes = 256 << 10

// Detect says whether a file is NumPy's. It claims an .npz too, so as to explain it.
func Detect(path string, head []byte) bool {
	return bytes.HasPrefix(head, []byte(magic)) ||
		bytes.HasPrefix(head, []byte(zipMagic)) && strings.EqualFold(filepath.Ext(path), ".npz")
}

// Open opens an array of one or two dimensions. Its columns are x0, x1, and so on.
func Open(ctx context.Context, r source.Request) (*source.File, error) {
	file, err := mapped.Open(r.Path)
	if err != nil {
		return nil, err
	}
	all, err := openMatrix(ctx, file, r)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	picker := layout.NewPicker(r)
	picker.SeeUnnamed(all.Columns(), all.Samples())
	return picker.File(ctx, all)
}

func openMatrix(ctx context.Context, file *mapped.File, r source.Request) (block.Matrix, error) {
	h, err := readHeader(file, file.Size())
	if err != nil {
		return nil, fault.New(fault.InvalidData, "%q %v", r.Path, err)
	}
	samples, columns, columnMajor := h.rows, h.cols, h.fortranOrder
	if responseInARow := r.TakeAll && h.rows == 1; responseInARow || r.FeaturesInRows && !h.vector {
		samples, columns, columnMajor = columns, samples, !columnMajor
	}
	if err := layout.CheckShape(r.Path, samples, columns); err != nil {
		return nil, err
	}
	a := array{file: file, dtype: h.dtype, offset: h.offset, samples: int(samples), columns: columns}
	if columnMajor || samples == 1 || columns == 1 {
		return byColumn{a}, nil
	}
	return openByRow(ctx, a, r.Progress)
}

// array is a file's values, in either order.
type array struct {
	file    *mapped.File
	dtype   dtype
	offset  int64
	samples int
	columns int64
}

func (a array) Samples() int             { return a.samples }
func (a array) Columns() int64           { return a.columns }
func (a array) Encoding() block.Encoding { return a.dtype.encoding }
func (a array) Close() error             { return a.file.Close() }

// columnBytes is a column's size in a block.
func (a array) columnBytes() int { return a.samples * a.dtype.encodedSize() }

// cachedWidth is how many columns to put in a block that we fill ourselves.
// Long columns come several at a time even so, which the kernels need for their speed.
func (a array) cachedWidth() int {
	const several = 16
	return max(min(cachedBytes/a.columnBytes(), layout.MaxWidth)/several*several, min(several, 4*block.UsualBytes/a.columnBytes()), 1)
}

// byColumn is an array in which each feature's values lie together.
type byColumn struct{ array }

func (a byColumn) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	packed := layout.Packed{File: a.file, Offset: a.offset, ColumnBytes: a.samples * a.dtype.size}
	width := packed.Width()
	if !a.dtype.native() {
		width = a.cachedWidth()
	}
	return packed.Walk(ctx, want.Columns, width, func(run block.Range, data []byte, scratch *[]byte) error {
		if !a.dtype.native() {
			*scratch = layout.Sized(*scratch, int(run.End-run.Start)*a.columnBytes())
			a.dtype.decode(*scratch, data)
			data = *scratch
		}
		return visit(layout.NewBlock(run, a.samples, a.dtype.encoding, data))
	})
}
