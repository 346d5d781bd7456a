package layout

import (
	"context"
	"runtime"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/mapped"
)

// MaxWidth bounds the columns of a block, and so its labels.
const MaxWidth = 1 << 14

// Packed is columns of one size that lie end to end in a file.
type Packed struct {
	File        *mapped.File
	Offset      int64 // of the first column
	ColumnBytes int
}

// Width is how many columns make a block.
func (p Packed) Width() int { return min(max(block.UsualBytes/p.ColumnBytes, 1), MaxWidth) }

// Where mapping is dear, runs that fit the second-level cache are copied, unless that leaves the kernels too few columns.
const copyBytes, fewestCopied = 256 << 10, 8

// probeEvery is how many windows share one look at the page cache, which costs as much as mapping one.
const probeEvery = 16

// visitor is given a run's bytes, and a scratch buffer that belongs to the calling goroutine.
type visitor = func(run block.Range, data []byte, scratch *[]byte) error

// walker is one goroutine's state.
type walker struct {
	copied, scratch []byte
	windows         int
	copying         bool
}

// Walk visits the columns in runs of at most width, on all cores, and without a copy where that is quicker.
func (p Packed) Walk(ctx context.Context, columns block.Ranges, width int, visit visitor) error {
	workers := runtime.GOMAXPROCS(0)
	// A small file still gives every core several windows.
	share := max(columns.Count()/int64(4*workers), int64(width))
	window := int(min(int64(mapped.WindowBytes(workers)/p.ColumnBytes), share))
	if window > width {
		window -= window % width
	}
	cached := min(copyBytes/p.ColumnBytes, width)
	err := Each(ctx, workers, Groups(columns, window), func(own *walker, group block.Ranges) error {
		if own.windows%probeEvery == 0 {
			own.copying = cached >= fewestCopied && p.File.SmallPages(p.offsetOf(group[0].Start))
		}
		if own.windows++; own.copying {
			return p.walkCopies(own, group, cached, visit)
		}
		return p.walkMapped(own, group, width, visit)
	})
	return Verdict(p.File, err)
}

func (p Packed) offsetOf(column int64) int64 { return p.Offset + column*int64(p.ColumnBytes) }

func (p Packed) walkCopies(own *walker, group block.Ranges, width int, visit visitor) error {
	for run := range Pieces(group, width) {
		own.copied = Sized(own.copied, int(run.End-run.Start)*p.ColumnBytes)
		if err := p.File.Fill(own.copied, p.offsetOf(run.Start)); err != nil {
			return err
		}
		if err := visit(run, own.copied, &own.scratch); err != nil {
			return err
		}
	}
	return nil
}

func (p Packed) walkMapped(own *walker, group block.Ranges, width int, visit visitor) error {
	first, reach := Reach(group)
	return p.File.View(p.offsetOf(first), reach*p.ColumnBytes, func(data []byte) error {
		for run := range Pieces(group, width) {
			from, to := int(run.Start-first)*p.ColumnBytes, int(run.End-first)*p.ColumnBytes
			if err := visit(run, data[from:to:to], &own.scratch); err != nil {
				return err
			}
		}
		return nil
	})
}

// Verdict is the outcome of reading a file. A change to the file explains any other error.
func Verdict(file *mapped.File, err error) error {
	if changed := file.Unchanged(); changed != nil {
		return changed
	}
	return err
}
