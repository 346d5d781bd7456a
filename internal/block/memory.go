package block

import "context"

// InMemory is a matrix of valid blocks that the caller holds. They are visited
// in the order given, on the goroutine that calls Read.
func InMemory(samples int, blocks ...*Block) Matrix { return inMemory{samples, blocks} }

type inMemory struct {
	samples int
	blocks  []*Block
}

func (m inMemory) Samples() int { return m.samples }
func (m inMemory) Close() error { return nil }

func (m inMemory) Columns() int64 {
	var columns int64
	for _, b := range m.blocks {
		columns += int64(b.Columns)
	}
	return columns
}

func (m inMemory) Encoding() Encoding {
	widest := Genotype
	for _, b := range m.blocks {
		if Wider(b.Encoding, widest) {
			widest = b.Encoding
		}
	}
	return widest
}

func (m inMemory) Read(ctx context.Context, want Want, visit func(*Block) error) error {
	for _, b := range m.blocks {
		span := Ranges{Span(b)}
		for _, part := range span.Minus(span.Minus(want.Columns)) {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := visit(Slice(b, m.samples, part)); err != nil {
				return err
			}
		}
	}
	return nil
}
