package topk

import "math"

// DuplicateGap is about how far apart two unit-norm columns can be and still count as one.
const DuplicateGap = 1e-8

// Fingerprint tells duplicates apart from other columns without reading them again.
type Fingerprint struct {
	// Dots is the adjusted unit-norm column times three fixed random vectors whose entries
	// have variance 1. Columns a distance D apart agree on all three with a chance
	// of about (DuplicateGap/D)³.
	Dots [3]float64
	// Norm is the adjusted column's norm.
	Norm float64
}

// Likeness says what duplicates must share besides their line through the origin.
type Likeness struct{ Sign, Scale bool }

// Same reports whether two columns are duplicates.
func (l Likeness) Same(a, b *Fingerprint) bool {
	if l.Scale && math.Abs(a.Norm-b.Norm) > DuplicateGap*a.Norm {
		return false
	}
	return near(a, b, 1) || !l.Sign && near(a, b, -1)
}

func near(a, b *Fingerprint, sign float64) bool {
	for i, dot := range a.Dots {
		if math.Abs(dot-sign*b.Dots[i]) > DuplicateGap {
			return false
		}
	}
	return true
}

// cell places a fingerprint, moved by offset, on a grid far coarser than
// DuplicateGap, so that a duplicate lies in the cell of -DuplicateGap or of +DuplicateGap.
func (f *Fingerprint) cell(offset float64) int64 {
	return int64((math.Abs(f.Dots[0]) + offset) / (64 * DuplicateGap))
}
