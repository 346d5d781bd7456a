package client

import (
	"iter"

	"github.com/screend/screend/internal/block"
)

// A message should stay in the processor's cache from the socket to the scan,
// yet have columns enough to fill the kernels' registers.
const (
	messageBytes      = 1 << 20
	minMessageColumns = 32
	maxMessageColumns = 8192 // bounds the labels where columns are short
)

// split cuts a valid block into new ones of about equal size that share its bytes.
func split(b *block.Block, samples int) iter.Seq[*block.Block] {
	columns := int(b.Columns)
	width := min(max(messageBytes/max(len(b.Data)/columns, 1), minMessageColumns), maxMessageColumns)
	parts := (columns + width - 1) / width
	return func(yield func(*block.Block) bool) {
		data, rows := b.Data, b.SparseRows
		for i := range parts {
			from, to := i*columns/parts, (i+1)*columns/parts
			part := &block.Block{
				FirstIndex: b.FirstIndex + int64(from), Columns: int32(to - from), Samples: int32(samples), Encoding: b.Encoding,
				Names: labels(b.Names, from, to), Variants: labels(b.Variants, from, to),
			}
			size := (to - from) * block.ColumnBytes(b.Encoding, samples)
			if b.Encoding == block.Sparse {
				part.SparseCounts = b.SparseCounts[4*from : 4*to]
				values := sum(block.View[uint32](part.SparseCounts))
				part.SparseRows, rows, size = rows[:4*values], rows[4*values:], 8*values
			}
			part.Data, data = data[:size], data[size:]
			if !yield(part) {
				return
			}
		}
	}
}

func labels[T any](all []T, from, to int) []T {
	if len(all) == 0 {
		return nil
	}
	return all[from:to]
}

func sum(counts []uint32) int {
	total := 0
	for _, count := range counts {
		total += int(count)
	}
	return total
}
