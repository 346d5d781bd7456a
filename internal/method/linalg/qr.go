// Package linalg is a QR factorization that gains and loses columns, on the
// SIMD kernels. gonum's cannot be updated, nor leave out dependent columns in order.
package linalg

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/kernel"
)

// Dependent is the distance from a span within which a unit vector lies in it.
const Dependent = 1e-8

// panelWidth is how many columns share one trip through Q.
const panelWidth = 48

// QR factors columns of at most unit norm. The zero value has none.
type QR struct {
	Q [][]float64 // orthonormal
	R [][]float64 // R[j] is column j's coordinates in Q[:j+1]
}

// Len is the number of columns.
func (f *QR) Len() int { return len(f.Q) }

// Coordinates is Q'v.
func (f *QR) Coordinates(v []float64) []float64 {
	coordinates := make([]float64, f.Len())
	kernel.Dots(coordinates, [][]float64{v}, f.Q)
	return coordinates
}

// AddTo adds factor·Q·coordinates to v.
func (f *QR) AddTo(v []float64, factor float64, coordinates []float64) {
	kernel.Combine([][]float64{v}, f.Q, floats.ScaleTo(make([]float64, f.Len()), factor, coordinates))
}

// Reduce projects the span out of v, in place, and returns the coordinates removed.
func (f *QR) Reduce(v []float64) []float64 { return reduce(f.Q, [][]float64{v}) }

// Push appends a column, given what Reduce left of it and returned, unless it
// is dependent. It takes over the remainder.
func (f *QR) Push(remainder, coordinates []float64) bool {
	norm := Norm(remainder)
	if norm <= Dependent {
		return false
	}
	floats.Scale(1/norm, remainder)
	f.Q, f.R = append(f.Q, remainder), append(f.R, append(slices.Clip(coordinates), norm))
	return true
}

// Extend goes through count columns in order, and appends each one that the
// earlier ones do not span. It takes over the columns, and returns which it kept.
func (f *QR) Extend(ctx context.Context, count int, column func(i int) []float64) ([]int, error) {
	var kept []int
	for first := 0; first < count; first += panelWidth {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		panel := make([][]float64, min(panelWidth, count-first))
		for i := range panel {
			panel[i] = column(first + i)
		}
		old := f.Len()
		onOld := reduce(f.Q, panel)
		for i, v := range panel {
			before := Norm(v)
			coordinates := slices.Concat(onOld[i*old:(i+1)*old], reduce(f.Q[old:], [][]float64{v}))
			if old > 0 && Norm(v) < before/2 { // rounding has brought back some of the old span
				floats.Add(coordinates, f.Reduce(v))
			}
			if f.Push(v, coordinates) {
				kept = append(kept, first+i)
			}
		}
	}
	return kept, nil
}

// reduce is Gram-Schmidt, repeated while it removes most of some vector, as
// rounding is then large beside what is left.
func reduce(basis, vectors [][]float64) []float64 {
	total := make([]float64, len(vectors)*len(basis))
	if len(basis) == 0 {
		return total
	}
	step := make([]float64, len(total))
	const rounds = 3
	for range rounds {
		kernel.Dots(step, vectors, basis)
		floats.Add(total, step)
		floats.Scale(-1, step)
		kernel.Combine(vectors, basis, step)
		settled := true
		for i, v := range vectors {
			settled = settled && Norm(step[i*len(basis):(i+1)*len(basis)]) <= 2*Norm(v)
		}
		if settled {
			break
		}
	}
	return total
}

// Remove deletes a column, restoring the triangle with Givens rotations.
func (f *QR) Remove(column int) {
	f.R = slices.Delete(f.R, column, column+1)
	for j := column; j < len(f.R); j++ {
		radius := math.Hypot(f.R[j][j], f.R[j][j+1])
		cos, sin := f.R[j][j]/radius, f.R[j][j+1]/radius
		for _, r := range f.R[j:] {
			r[j], r[j+1] = cos*r[j]+sin*r[j+1], cos*r[j+1]-sin*r[j]
		}
		f.R[j] = f.R[j][:j+1]
		upper, lower := f.Q[j], f.Q[j+1][:len(f.Q[j])]
		for i, u := range upper {
			upper[i], lower[i] = cos*u+sin*lower[i], cos*lower[i]-sin*u
		}
	}
	f.Q = slices.Delete(f.Q, len(f.R), len(f.Q))
}

// Solve is R⁻¹b.
func (f *QR) Solve(b []float64) []float64 {
	x := slices.Clone(b)
	for j, r := range slices.Backward(f.R) {
		x[j] /= r[j]
		floats.AddScaled(x[:j], -x[j], r[:j])
	}
	return x
}

// SolveTransposed is R⁻ᵀb.
func (f *QR) SolveTransposed(b []float64) []float64 {
	x := slices.Clone(b)
	first := max(0, slices.IndexFunc(b, func(v float64) bool { return v != 0 }))
	for j := first; j < len(x); j++ {
		x[j] = (x[j] - floats.Dot(f.R[j][first:j], x[first:j])) / f.R[j][j]
	}
	return x
}

// Norm is the Euclidean norm of a vector whose squares neither overflow nor all underflow.
func Norm(v []float64) float64 { return math.Sqrt(floats.Dot(v, v)) }
