package mtx

import (
	"context"
	"math/bits"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/spool"
)

var (
	// runCells are sorted in memory at a time.
	runCells = 1 << 20
	// A run's index has the key of one cell in every fenceCells.
	fenceCells = 1 << 9
)

// cell is one non-zero. Its key is the column, then rowBits of sample.
type cell struct {
	key   uint64
	value float64
}

const cellBytes = int(unsafe.Sizeof(cell{}))

func cellsAsBytes(cells []cell) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(cells))), len(cells)*cellBytes)
}

// sorter sorts more cells than memory holds. It stores sorted runs, cuts the columns into
// buckets of about equal size, however the cells are spread, and gathers each from all runs.
type sorter struct {
	rowBits int
	store   spool.Store
	repeats atomic.Int64

	mu   sync.Mutex
	runs []run
}

type run struct {
	offset int64
	cells  int
	fences []uint64
}

type runBuffers struct{ cells, spare []cell }

// addRun stores and empties the buffer.
func (s *sorter) addRun(b *runBuffers) (err error) {
	if len(b.cells) == 0 {
		return nil
	}
	s.repeats.Add(b.sort())
	r := run{cells: len(b.cells)}
	for i := 0; i < len(b.cells); i += fenceCells {
		r.fences = append(r.fences, b.cells[i].key)
	}
	r.offset, err = s.store.Append(cellsAsBytes(b.cells))
	b.cells = b.cells[:0]
	s.mu.Lock()
	defer s.mu.Unlock()
	s.runs = append(s.runs, r)
	return err
}

// buckets cuts all the columns into rising ranges.
func (s *sorter) buckets(columns int64) (buckets []block.Range) {
	var fences []uint64
	for _, r := range s.runs {
		fences = append(fences, r.fences...)
	}
	slices.Sort(fences)
	// Gathering reads up to a fence's worth too much from each run.
	step := min(max(runCells/fenceCells/8, 2*len(s.runs)), runCells/fenceCells)
	var start int64
	for i := step; i < len(fences); i += step {
		if end := int64(fences[i] >> s.rowBits); end > start {
			buckets, start = append(buckets, block.Range{Start: start, End: end}), end
		}
	}
	return append(buckets, block.Range{Start: start, End: columns})
}

// merge fills the matrix with a segment for each bucket.
func (s *sorter) merge(ctx context.Context, m *matrix) error {
	for _, columns := range s.buckets(m.columns) {
		m.segments = append(m.segments, &segment{columns: columns})
	}
	type buffers struct {
		runBuffers
		packed []byte
	}
	return layout.Each(ctx, workers(), slices.Values(m.segments), func(b *buffers, seg *segment) (err error) {
		b.cells = b.cells[:0]
		for _, r := range s.runs {
			if b.cells, err = s.gather(b.cells, r, seg.columns); err != nil {
				return err
			}
		}
		s.repeats.Add(b.sort())
		b.packed = seg.pack(b.packed, b.cells, s.rowBits)
		seg.offset, err = m.store.Append(b.packed)
		return err
	})
}

// gather appends the cells that a run has in some columns.
func (s *sorter) gather(dst []cell, r run, columns block.Range) ([]cell, error) {
	low, high := uint64(columns.Start)<<s.rowBits, uint64(columns.End)<<s.rowBits
	first, _ := slices.BinarySearch(r.fences, low)
	last, _ := slices.BinarySearch(r.fences, high)
	from, to := max(first-1, 0)*fenceCells, min(last*fenceCells, r.cells)
	if from >= to {
		return dst, nil
	}
	dst = slices.Grow(dst, to-from)
	read := dst[len(dst) : len(dst)+to-from]
	err := s.store.ReadAt(cellsAsBytes(read), r.offset+int64(from*cellBytes))
	find := func(key uint64) int { return sort.Search(len(read), func(i int) bool { return read[i].key >= key }) }
	return append(dst, read[find(low):find(high)]...), err
}

// sort orders the cells by key, and adds up and counts those that repeat.
func (b *runBuffers) sort() (repeats int64) {
	var varying, last uint64
	rising := true
	for i, c := range b.cells {
		varying |= c.key ^ b.cells[0].key
		rising = rising && (i == 0 || c.key > last)
		last = c.key
	}
	if rising {
		return 0
	}
	b.radixSort(varying)
	kept := b.cells[:1]
	for _, c := range b.cells[1:] {
		if previous := &kept[len(kept)-1]; c.key == previous.key {
			previous.value += c.value
			repeats++
		} else {
			kept = append(kept, c)
		}
	}
	b.cells = kept
	return repeats
}

// radixSort sorts by the bits of the key that vary.
func (b *runBuffers) radixSort(varying uint64) {
	const digitBits, mask = 10, 1<<10 - 1
	b.spare = slices.Grow(b.spare[:0], len(b.cells))[:len(b.cells)]
	for varying != 0 {
		shift := bits.TrailingZeros64(varying) & 63
		varying &^= mask << shift
		var next [1 << digitBits]int
		for _, c := range b.cells {
			next[c.key>>shift&mask]++
		}
		total := 0
		for digit, count := range &next {
			next[digit], total = total, total+count
		}
		for _, c := range b.cells {
			digit := c.key >> shift & mask
			b.spare[next[digit]] = c
			next[digit]++
		}
		b.cells, b.spare = b.spare, b.cells
	}
}
