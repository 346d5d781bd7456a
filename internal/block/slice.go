package block

// Slice is the part of a valid block whose indices are in part, without a copy.
func Slice(b *Block, samples int, part Range) *Block {
	if part == Span(b) {
		return b
	}
	from, to := int(part.Start-b.FirstIndex), int(part.End-b.FirstIndex)
	s := &Block{FirstIndex: part.Start, Columns: int32(to - from), Encoding: b.Encoding, Samples: b.Samples}
	if len(b.Names) > 0 {
		s.Names = b.Names[from:to]
	}
	if len(b.Variants) > 0 {
		s.Variants = b.Variants[from:to]
	}
	if b.Encoding != Sparse {
		size := ColumnBytes(b.Encoding, samples)
		s.Data = b.Data[from*size : to*size]
		return s
	}
	start, end := 0, 0
	for i, count := range View[uint32](b.SparseCounts)[:to] {
		if i < from {
			start += int(count)
		}
		end += int(count)
	}
	s.Data, s.SparseRows, s.SparseCounts = b.Data[8*start:8*end], b.SparseRows[4*start:4*end], b.SparseCounts[4*from:4*to]
	return s
}

// Clone copies a column, into spare's storage if that is the right size. A
// sparse column becomes dense where that is smaller, so ColumnBytes bounds the copy.
func (c Column) Clone(samples int, spare Column) Column {
	if c.Encoding == Sparse && len(c.Data)+len(c.Rows) > ColumnBytes(Sparse, samples) {
		dense, values := make([]float64, samples), View[float64](c.Data)
		for i, row := range View[uint32](c.Rows) {
			dense[row] = values[i]
		}
		return Column{Encoding: Float64, Data: Bytes(dense)}
	}
	if len(spare.Data) != len(c.Data) {
		spare.Data = nil
	}
	return Column{c.Encoding, append(spare.Data[:0], c.Data...), append([]byte(nil), c.Rows...)}
}
