package layout

import (
	"context"
	"errors"
	"sort"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/source"
)

// File reads the picked columns out of a matrix of all the file's columns, and leaves
// the rest as features. It takes over the duty to close all.
func (p *Picker) File(ctx context.Context, all block.Matrix) (*source.File, error) {
	file := &source.File{Samples: all.Samples(), Lookup: p.Lookup()}
	if err := p.take(ctx, all, file); err != nil {
		return nil, errors.Join(err, all.Close())
	}
	if p.request.TakeAll {
		return file, all.Close()
	}
	file.Matrix = p.Features(all)
	return file, nil
}

func (p *Picker) take(ctx context.Context, all block.Matrix, file *source.File) error {
	if err := p.Check(all.Samples()); err != nil {
		return err
	}
	var wanted block.Ranges
	values := map[int64][]float64{}
	want := func(pick Pick) []float64 {
		if values[pick.Position] == nil {
			values[pick.Position] = make([]float64, all.Samples())
			wanted = wanted.Insert(block.Range{Start: pick.Position, End: pick.Position + 1})
		}
		return values[pick.Position]
	}
	for _, pick := range p.Taken {
		file.Taken = append(file.Taken, source.Variable{Name: pick.Name, Numbers: want(pick)})
	}
	if p.ID != nil {
		want(*p.ID)
	}
	if len(wanted) == 0 {
		return nil
	}
	err := all.Read(ctx, block.Want{Columns: wanted}, func(b *block.Block) error {
		for i, column := range block.AppendColumns(nil, b, all.Samples()) {
			Expand(values[b.FirstIndex+int64(i)], column)
		}
		return nil
	})
	if p.ID != nil {
		for _, number := range values[p.ID.Position] {
			file.IDs = append(file.IDs, NumberAsID(number))
		}
	}
	return err
}

// Features hides the columns that are no features, and numbers the rest without gaps.
func (p *Picker) Features(all block.Matrix) block.Matrix {
	if len(p.aside) == 0 {
		return all
	}
	f := &features{Matrix: all, runs: block.Ranges{{End: all.Columns()}}.Minus(p.aside)}
	for _, run := range f.runs {
		f.firsts = append(f.firsts, f.count)
		f.count += run.End - run.Start
	}
	return f
}

type features struct {
	block.Matrix
	runs   block.Ranges // of positions
	firsts []int64      // the index at which each run starts
	count  int64
}

func (f *features) Columns() int64 { return f.count }

func (f *features) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	want.Columns = f.positions(want.Columns)
	return f.Matrix.Read(ctx, want, func(b *block.Block) error {
		i := sort.Search(len(f.runs), func(i int) bool { return f.runs[i].End > b.FirstIndex })
		moved := relabel(b, b.FirstIndex-f.runs[i].Start+f.firsts[i])
		if want.Labels && len(b.Names) == 0 && moved.FirstIndex != b.FirstIndex {
			moved.Names = make([]string, b.Columns)
			for j := range moved.Names {
				moved.Names[j] = block.Name(b, j)
			}
		}
		return visit(moved)
	})
}

func (f *features) positions(indices block.Ranges) block.Ranges {
	var positions block.Ranges
	for _, r := range indices {
		i := sort.Search(len(f.firsts), func(i int) bool { return f.firsts[i] > r.Start }) - 1
		for ; i >= 0 && i < len(f.runs) && f.firsts[i] < r.End; i++ {
			run := f.runs[i]
			shift := run.Start - f.firsts[i]
			positions = positions.Insert(block.Range{Start: max(r.Start+shift, run.Start), End: min(r.End+shift, run.End)})
		}
	}
	return positions
}

// relabel is a block of our own with the same values, from another first index.
func relabel(b *block.Block, firstIndex int64) *block.Block {
	return &block.Block{
		FirstIndex: firstIndex, Columns: b.Columns, Samples: b.Samples, Encoding: b.Encoding,
		Data: b.Data, SparseRows: b.SparseRows, SparseCounts: b.SparseCounts,
		Names: b.Names, Variants: b.Variants,
	}
}
