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

// split cuts a valid block into parts of about equal size that share its bytes, and shifts their indices.
func split(b *block.Block, samples int, shift int64) iter.Seq[*block.Block] {
	columns := int64(b.Columns)
	width := min(max(messageBytes/max(int64(len(b.Data))/columns, 1), minMessageColumns), maxMessageColumns)
	parts := (columns + width - 1) / width
	return func(yield func(*block.Block) bool) {
		for i := range parts {
			part := block.Slice(b, samples, block.Range{Start: b.FirstIndex + i*columns/parts, End: b.FirstIndex + (i+1)*columns/parts})
			if !yield(&block.Block{
				FirstIndex: part.FirstIndex + shift, Columns: part.Columns, Samples: int32(samples), Encoding: part.Encoding,
				Data: part.Data, SparseRows: part.SparseRows, SparseCounts: part.SparseCounts, Names: part.Names, Variants: part.Variants,
			}) {
				return
			}
		}
	}
}
