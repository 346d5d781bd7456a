// Package layout holds what the binary formats share. Each format reads its columns
// by their position in the file; this package cuts that work up for the cores and
// turns the columns into features and taken variables.
package layout

import (
	"context"
	"iter"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/screend/screend/internal/block"
)

// Groups cuts columns into groups that each reach over at most width positions.
func Groups(columns block.Ranges, width int) iter.Seq[block.Ranges] {
	return func(yield func(block.Ranges) bool) {
		var group block.Ranges
		for piece := range Pieces(columns, width) {
			if len(group) > 0 && piece.End-group[0].Start > int64(width) {
				if !yield(group) {
					return
				}
				group = nil
			}
			group = append(group, piece)
		}
		if len(group) > 0 {
			yield(group)
		}
	}
}

// Pieces cuts columns into runs of at most width, and at least one.
func Pieces(columns block.Ranges, width int) iter.Seq[block.Range] {
	step := int64(max(width, 1))
	return func(yield func(block.Range) bool) {
		for _, r := range columns {
			for start := r.Start; start < r.End; start += step {
				if !yield(block.Range{Start: start, End: min(start+step, r.End)}) {
					return
				}
			}
		}
	}
}

// Reach is the first position of a group, and the number from there to its last.
func Reach(group block.Ranges) (first int64, width int) {
	return group[0].Start, int(group[len(group)-1].End - group[0].Start)
}

// Each hands tasks out in order to several goroutines, and stops at the first error.
// Every goroutine has a zero S of its own as scratch.
func Each[T, S any](ctx context.Context, workers int, tasks iter.Seq[T], do func(scratch *S, task T) error) error {
	pull, stop := iter.Pull(tasks)
	defer stop()
	var turn sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	for range max(workers, 1) {
		group.Go(func() error {
			var scratch S
			for ctx.Err() == nil {
				turn.Lock()
				task, ok := pull()
				turn.Unlock()
				if !ok {
					return nil
				}
				if err := do(&scratch, task); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// Sized returns a buffer of the given length, reusing the old one where it can.
// The contents are arbitrary.
func Sized[T any](buffer []T, length int) []T {
	if cap(buffer) < length {
		return make([]T, length)
	}
	return buffer[:length]
}

// NewBlock describes dense data as the columns of a run.
func NewBlock(run block.Range, samples int, encoding block.Encoding, data []byte) *block.Block {
	return &block.Block{
		FirstIndex: run.Start,
		Columns:    int32(run.End - run.Start),
		Samples:    int32(samples),
		Encoding:   encoding,
		Data:       data,
	}
}
