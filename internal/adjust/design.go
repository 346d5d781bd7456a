// Package adjust measures columns as the model sees them: dropped samples left
// out, missing cells filled with the mean, the intercept and covariates (Z)
// projected out, and the rest scaled to unit norm. It never writes an adjusted
// block: for a vector w orthogonal to Z, x'w needs only the adjusted norm.
//
// Every vector has one entry for each sample, and is 0 on the dropped ones. With
// weights, it is as if each row, the intercept's too, were multiplied by its weight's root.
package adjust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

const (
	constantBelow  = 1e-11 // adjusted norm over raw norm
	redundantBelow = 1e-8  // a covariate's adjusted norm over its centred norm
)

// Design is the samples kept and the span of Z. It is read-only, and keeps the
// slices that it is given.
type Design struct {
	keep       []bool
	intercept  bool
	basis      [][]float64
	*weighting // nil without weights

	// The basis times, and over, the weights' roots: what raw values are multiplied with, and made of.
	rawProbes, rawBasis [][]float64

	kept      int
	keepCodes []byte // both bits set for each kept genotype
}

// NewDesign also returns the covariates that it left out, because the intercept and the
// earlier ones span them. Weights may be nil. All values on dropped samples are ignored.
func NewDesign(keep []bool, intercept bool, weights []float64, covariates [][]float64) (*Design, []int) {
	d := DesignOf(keep, intercept, weights, nil)
	var redundant []int
	for j, covariate := range covariates {
		v := slices.Clone(covariate)
		d.shift(v, 0)
		scale(v, scaleFor(largest(v)))
		raw := length(d.timesRoots(v))
		d.Weigh(v)
		d.centre(v)
		centred := length(v)
		d.Residual(v)
		norm := length(v)
		if centred <= constantBelow*raw || norm <= redundantBelow*centred {
			redundant = append(redundant, j)
			continue
		}
		scale(v, 1/norm)
		d.basis = append(d.basis, v)
	}
	d.setBasis(d.basis)
	return d, redundant
}

// DesignOf rebuilds a design from its Keep, Intercept, Weights and Basis.
func DesignOf(keep []bool, intercept bool, weights []float64, basis [][]float64) *Design {
	d := &Design{keep: keep, intercept: intercept, weighting: newWeighting(keep, weights)}
	d.setBasis(basis)
	d.keepCodes = make([]byte, block.ColumnBytes(block.Genotype, len(keep)))
	for i, kept := range keep {
		if kept {
			d.kept++
			d.keepCodes[i/4] |= 3 << (i % 4 * 2)
		}
	}
	return d
}

// Samples counts the samples, dropped ones too.
func (d *Design) Samples() int { return len(d.keep) }

// Kept counts the samples that are kept.
func (d *Design) Kept() int { return d.kept }

// Keep says which samples are kept.
func (d *Design) Keep() []bool { return d.keep }

// Intercept says whether Z holds one.
func (d *Design) Intercept() bool { return d.intercept }

// Basis is orthonormal, and spans Z together with the intercept, if there is one.
func (d *Design) Basis() [][]float64 { return d.basis }

// Span is the Basis, after the intercept's unit vector if there is one.
func (d *Design) Span() [][]float64 {
	if !d.intercept {
		return d.basis
	}
	constant := slices.Repeat([]float64{1 / math.Sqrt(d.totalWeight())}, d.Samples())
	d.shift(constant, 0)
	return append([][]float64{d.timesRoots(constant)}, d.basis...)
}

// Rank is that of Z, the intercept included.
func (d *Design) Rank() int {
	if d.intercept {
		return len(d.basis) + 1
	}
	return len(d.basis)
}

func (d *Design) dropsSamples() bool { return d.kept < len(d.keep) }

// Residual zeroes the dropped samples of v and projects Z out of it.
func (d *Design) Residual(v []float64) {
	d.shift(v, 0)
	vectors, weights := [][]float64{v}, make([]float64, len(d.basis))
	// The second round removes what the first left by rounding.
	for range 2 {
		d.centre(v)
		kernel.Dots(weights, vectors, d.basis)
		scale(weights, -1)
		kernel.Combine(vectors, d.basis, weights)
	}
}

// Unit sets dst to the adjusted column at unit norm, and returns the adjusted
// norm. Both are 0 for a column that Load would call constant, or refuse.
func (d *Design) Unit(dst []float64, c block.Column) (norm float64) {
	m := d.NewMeter()
	panel, err := m.Load([]block.Column{c}, d.NewProbe(nil))
	dst = dst[:d.Samples()]
	if err != nil || panel.Norm[0] == 0 {
		clear(dst)
		return 0
	}
	loaded := &m.columns[0]
	d.widen(dst, loaded, 0)
	d.Weigh(dst)
	d.Residual(dst)
	if loaded.scale != 1 {
		scale(dst, loaded.scale)
	}
	norm = length(dst)
	scale(dst, 1/norm)
	return norm / loaded.scale
}

// Values sets dst to a column's cells as they are: NaN where missing, and anything where dropped.
func (d *Design) Values(dst []float64, c block.Column) {
	d.widen(dst[:d.Samples()], &column{Column: c, fill: math.NaN(), codes: [4]float64{2, math.NaN(), 1, 0}}, 0)
}

// shift subtracts from the kept samples of v and zeroes the others.
func (d *Design) shift(v []float64, by float64) {
	kernel.Widen(v, kernel.Float64, block.Bytes(v), d.keep, by, math.NaN())
}

// centre projects the intercept out of a v that is 0 on dropped samples.
func (d *Design) centre(v []float64) {
	switch {
	case !d.intercept || d.kept == 0:
	case d.weighting == nil:
		d.shift(v, momentsOf(v).Sum/float64(d.kept))
	default:
		floats.AddScaled(v, -floats.Dot(v, d.roots)/d.total, d.roots)
	}
}

func momentsOf(v []float64) (moments kernel.Moments) {
	scanAll(&moments, kernel.Float64, block.Bytes(v), nil, nil, 0)
	return moments
}

func length(v []float64) float64 { return math.Sqrt(momentsOf(v).Squares) }

func scale(v []float64, by float64) {
	for i := range v {
		v[i] *= by
	}
}

func largest(v []float64) (size float64) {
	for _, x := range v {
		size = max(size, math.Abs(x))
	}
	return size
}

// scaleFor is a power of two that brings size near 1, so that its square
// neither overflows nor underflows.
func scaleFor(size float64) float64 {
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, min(-exponent, 1023))
}
