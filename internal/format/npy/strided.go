package npy

import (
	"context"
	"errors"
	"runtime"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
)

// Memory is an address space that can be read only by copying.
type Memory interface {
	// Fetch fills dst with pieces of so many bytes, which start stride bytes apart.
	Fetch(dst []byte, address, stride int64, length int) error
}

// Strided is an array as it lies in memory. The strides are in bytes, and may be negative.
type Strided struct {
	Memory                              Memory
	Dtype                               string
	Address, SampleStride, ColumnStride int64
	Samples                             int
	Columns                             int64
	// FitsInt8 promises that the values of an array of "<i4" would fit in a byte.
	FitsInt8 bool
	// Names gives those of some columns, as in a Block.
	Names func(block.Range) []string
}

// Matrix reads the array a little at a time. Either its rows or its columns must be unbroken.
func (s Strided) Matrix() (block.Matrix, error) {
	t, err := parseDtype(s.Dtype)
	if err != nil {
		return nil, err
	}
	if s.FitsInt8 && s.Dtype == "<i4" {
		t.encoding, t.widen = block.Int8, widen[int8, int32]
	}
	a := fetched{array{dtype: t, samples: s.Samples, columns: s.Columns}, s}
	switch size := int64(t.size); {
	case s.Samples < 1 || s.Columns < 1:
		return nil, errors.New("is empty")
	case s.SampleStride == size:
		return fetchedByColumn{a}, nil
	case s.ColumnStride == size:
		return fetchByRow(a)
	}
	return nil, errors.New("has gaps within both its rows and its columns")
}

type fetched struct {
	array
	place Strided
}

func (fetched) Close() error { return nil }

func (a fetched) Names(columns block.Range) []string { return a.place.Names(columns) }

func (a fetched) labelling(want block.Want, visit func(*block.Block) error) func(*block.Block) error {
	return func(b *block.Block) error {
		if want.Labels {
			b.Names = a.Names(block.Span(b))
		}
		return visit(b)
	}
}

// fetch fills dst, in the block encoding, with lines of so many values.
func (a fetched) fetch(dst []byte, address, stride int64, values int, scratch *[]byte) error {
	if a.dtype.native() {
		return a.place.Memory.Fetch(dst, address, stride, values*a.dtype.size)
	}
	*scratch = layout.Sized(*scratch, len(dst)/a.dtype.encodedSize()*a.dtype.size)
	err := a.place.Memory.Fetch(*scratch, address, stride, values*a.dtype.size)
	a.dtype.decode(dst, *scratch)
	return err
}

type fetchedByColumn struct{ fetched }

func (a fetchedByColumn) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	// Cores that fetch neighbouring pages fight over the lock of their page table.
	const apartBytes = 8 << 20
	workers, width := runtime.GOMAXPROCS(0), a.cachedWidth()
	blocks := int(max(min(int64(apartBytes/a.columnBytes()), want.Columns.Count()/int64(4*workers))/int64(width), 1))
	visit = a.labelling(want, visit)
	return layout.Each(ctx, workers, layout.Groups(want.Columns, blocks*width), func(s *strip, group block.Ranges) error {
		for run := range layout.Pieces(group, width) {
			s.columns = layout.Sized(s.columns, int(run.End-run.Start)*a.columnBytes())
			if err := a.fetch(s.columns, a.place.Address+run.Start*a.place.ColumnStride, a.place.ColumnStride, a.samples, &s.raw); err != nil {
				return err
			}
			if err := visit(layout.NewBlock(run, a.samples, a.dtype.encoding, s.columns)); err != nil {
				return err
			}
		}
		return nil
	})
}
