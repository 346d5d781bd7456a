package block

import "context"

// UsualBytes is about how much data a block should hold; a block has at least one column.
const UsualBytes = 4 << 20

// Matrix is feature columns, indexed from 0 without gaps, that can be read any number of times.
type Matrix interface {
	Samples() int
	Columns() int64
	// Encoding is the widest encoding among the blocks.
	Encoding() Encoding
	// Read visits each wanted column exactly once, in blocks, in any order, from
	// up to GOMAXPROCS goroutines at once, and stops at the first error. A block
	// and its bytes are valid only until visit returns, but its names and variants
	// may be kept. Calls to Read must not overlap.
	Read(ctx context.Context, want Want, visit func(*Block) error) error
	Close() error
}

// RowMajor is a Matrix of unnamed float columns that is stored sample by sample, and so
// is quicker to read that way.
type RowMajor interface {
	Matrix
	// ViewRows visits some columns of every sample, in order, a few samples at a time. The
	// rows are valid until visit returns. The given number of calls may run at once.
	ViewRows(columns Range, calls int, visit func(firstSample int, rows [][]byte) error) error
}

// CopiedRows is a RowMajor whose views are copies, and so cost as much as they are wide. Its columns may have names.
type CopiedRows interface {
	RowMajor
	// Names are as in a Block.
	Names(columns Range) []string
}

// Want says what to read.
type Want struct {
	Columns Ranges
	// Labels is false when names and variants would go unused and may be left out.
	Labels bool
}
