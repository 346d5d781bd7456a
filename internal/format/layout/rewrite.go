package layout

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/screend/screend/internal/block"
)

// rewritten is a matrix whose values are changed as they are read.
type rewritten struct {
	block.Matrix
	samples  int
	encoding block.Encoding
	// change alters a block that is ours, but for its data, which it may replace with the scratch buffer.
	change  func(b *block.Block, scratch *[]byte)
	scratch sync.Pool
}

func (r *rewritten) Samples() int             { return r.samples }
func (r *rewritten) Encoding() block.Encoding { return r.encoding }

func (r *rewritten) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	return r.Matrix.Read(ctx, want, func(b *block.Block) error {
		scratch, _ := r.scratch.Get().(*[]byte)
		if scratch == nil {
			scratch = new([]byte)
		}
		defer r.scratch.Put(scratch)
		b = relabel(b, b.FirstIndex)
		r.change(b, scratch)
		return visit(b)
	})
}

// KeepSamples leaves a float64 matrix only some runs of its samples.
func KeepSamples(m block.Matrix, kept block.Ranges) block.Matrix {
	samples := int(kept.Count())
	return &rewritten{Matrix: m, samples: samples, encoding: m.Encoding(), change: func(b *block.Block, scratch *[]byte) {
		*scratch = (*scratch)[:0]
		for column := range slices.Chunk(b.Data, 8*m.Samples()) {
			for _, run := range kept {
				*scratch = append(*scratch, column[8*run.Start:8*run.End]...)
			}
		}
		b.Samples, b.Data = int32(samples), *scratch
	}}
}

// Blank makes a matrix's cells that hold one of some numbers missing. Genotypes have a code of
// their own, and stay as they are.
func Blank(m block.Matrix, codes []float64) block.Matrix {
	encoding := m.Encoding()
	if encoding == block.Int8 {
		codes = slices.DeleteFunc(slices.Clone(codes), func(code float64) bool { return code != float64(int8(code)) })
		encoding = block.Float32 // which has NaN
	}
	if len(codes) == 0 || encoding == block.Genotype {
		return m
	}
	return &rewritten{Matrix: m, samples: m.Samples(), encoding: encoding, change: func(b *block.Block, scratch *[]byte) {
		if b.Encoding == block.Int8 {
			*scratch = Sized(*scratch, 4*len(b.Data))
			Convert(block.View[float32](*scratch), block.View[int8](b.Data))
		} else {
			*scratch = append((*scratch)[:0], b.Data...)
		}
		if b.Data, b.Encoding = *scratch, encoding; encoding == block.Float32 {
			blank(block.View[float32](b.Data), codes)
		} else {
			blank(block.View[float64](b.Data), codes)
		}
	}}
}

func blank[T float32 | float64](values []T, codes []float64) {
	for _, code := range codes {
		for i, x := range values {
			if x == T(code) {
				values[i] = T(math.NaN())
			}
		}
	}
}
