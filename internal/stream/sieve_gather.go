package stream

import (
	"slices"

	"github.com/screend/screend/internal/block"
)

// firstBatch is as many of some rising columns as are best gathered together.
func (v *sieve) firstBatch(which []int32) []int32 {
	which = which[:min(len(which), max(1, sieveBytes/v.peers/block.ColumnBytes(v.matrix.Encoding(), v.query.Samples())))]
	for i := 1; v.copied != nil && i < len(which); i++ {
		if which[i]-which[i-1] > maxCopiedGap {
			return which[:i]
		}
	}
	return which
}

// scanWhole gathers some of the strip's columns, given in rising order, and scans them.
func (v *sieve) scanWhole(which []int32) error {
	encoding, samples := v.matrix.Encoding(), v.query.Samples()
	size, first := block.ColumnBytes(encoding, samples), v.strip.Start+int64(which[0])
	v.gathered = slices.Grow(v.gathered[:0], len(which)*size)[:len(which)*size]
	reach := block.Range{Start: first, End: v.strip.Start + int64(which[len(which)-1]) + 1}
	err := v.matrix.ViewRows(reach, v.peers, func(firstSample int, rows [][]byte) error {
		if encoding == block.Float32 {
			gather(block.View[uint32](v.gathered)[firstSample:], samples, rows, which)
		} else {
			gather(block.View[uint64](v.gathered)[firstSample:], samples, rows, which)
		}
		return v.ctx.Err()
	})
	for from := 0; from < len(which) && err == nil; {
		vouched, to := v.norms[which[from]] > 0, from+1
		for to < len(which) && which[to] == which[to-1]+1 && v.norms[which[to]] > 0 == vouched {
			to++
		}
		v.digesting = v.query.Digest && !vouched // triage has counted the others
		b := &block.Block{
			FirstIndex: v.strip.Start + int64(which[from]), Columns: int32(to - from), Encoding: encoding, Data: v.gathered[from*size : to*size],
		}
		if v.copied != nil {
			b.Names = v.copied.Names(block.Span(b))
		}
		err = v.scanBlock(b)
		from = to
	}
	return err
}

// gather copies some places of the rows, counted from which[0], into columns that are so many samples apart.
func gather[T uint32 | uint64](columns []T, samples int, rows [][]byte, which []int32) {
	views := make([][]T, len(rows))
	for r, row := range rows {
		views[r] = block.View[T](row)
	}
	for n, i := range which {
		column, at := columns[n*samples:][:len(views)], i-which[0]
		for r, view := range views {
			column[r] = view[at]
		}
	}
}
