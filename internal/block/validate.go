package block

import (
	"fmt"

	"github.com/screend/screend/internal/fault"
)

// MaxIndex bounds column indices, so that R and JSON hold them exactly.
const MaxIndex = 1 << 53

// Validate checks that a block's size, shape and labels agree. The other
// functions of this package assume that they do.
func Validate(b *Block, samples int) error {
	if problem := problemOf(b, samples); problem != "" {
		return fault.New(fault.InvalidBlock, "the block at column %d %s", b.FirstIndex, problem)
	}
	return nil
}

func problemOf(b *Block, samples int) string {
	columns := int(b.Columns)
	switch {
	case columns < 1:
		return fmt.Sprintf("claims %d columns; set columns to at least 1", columns)
	case b.FirstIndex < 0 || b.FirstIndex > MaxIndex-int64(columns):
		return "is out of range; indices run from 0 to 2^53 - 1"
	case b.Samples != 0 && int(b.Samples) != samples:
		return fmt.Sprintf("has %d samples but the response has %d; send one value for each sample of the response", b.Samples, samples)
	case len(b.Names) != 0 && len(b.Names) != columns:
		return fmt.Sprintf("has %d names for %d columns; name all of them or none", len(b.Names), columns)
	case len(b.Variants) != 0 && len(b.Variants) != columns:
		return fmt.Sprintf("has %d variants for %d columns; describe all of them or none", len(b.Variants), columns)
	}
	switch b.Encoding {
	case Sparse:
		return sparseProblem(b, samples)
	case Float64, Float32, Int8, Genotype:
		if len(b.SparseRows)+len(b.SparseCounts) > 0 {
			return fmt.Sprintf("has sparse_rows or sparse_counts with %v; use ENCODING_SPARSE or leave them out", b.Encoding)
		}
		if want := columns * ColumnBytes(b.Encoding, samples); len(b.Data) != want {
			return fmt.Sprintf("has %d bytes, but %d columns of %d samples in %v take %d; check its shape and encoding",
				len(b.Data), columns, samples, b.Encoding, want)
		}
		return ""
	default:
		return fmt.Sprintf("has the encoding %v; set one that the API lists", b.Encoding)
	}
}

func sparseProblem(b *Block, samples int) string {
	if len(b.SparseCounts) != 4*int(b.Columns) {
		return fmt.Sprintf("has %d bytes of sparse_counts for %d columns; send 4 for each", len(b.SparseCounts), b.Columns)
	}
	counts, total := View[uint32](b.SparseCounts), 0
	for i, count := range counts {
		if int(count) > samples {
			return fmt.Sprintf("claims %d values in column %q, which has %d samples; check sparse_counts", count, Name(b, i), samples)
		}
		total += int(count)
	}
	if len(b.Data) != 8*total || len(b.SparseRows) != 4*total {
		return fmt.Sprintf("counts %d values but has %d bytes of data and %d of sparse_rows; send 8 and 4 for each",
			total, len(b.Data), len(b.SparseRows))
	}
	rows := View[uint32](b.SparseRows)
	for i, count := range counts {
		last := -1
		for _, row := range rows[:count] {
			if int(row) <= last || int(row) >= samples {
				return fmt.Sprintf("has row %d out of place in column %q; rows must rise and stay below %d", row, Name(b, i), samples)
			}
			last = int(row)
		}
		rows = rows[count:]
	}
	return ""
}
