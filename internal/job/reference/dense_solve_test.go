package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func stack(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// contrasts are the rows of the pseudo-inverse of independent columns.
func contrasts(columns [][]float64) [][]float64 {
	if len(columns) == 0 {
		return nil
	}
	q := stack(spanOf(columns))
	var r, inverse mat.Dense
	r.Mul(q, stack(columns).T())
	if err := inverse.Solve(&r, q); err != nil {
		panic(err)
	}
	rows := make([][]float64, len(columns))
	for i := range rows {
		rows[i] = inverse.RawRowView(i)
	}
	return rows
}

func dots(vectors [][]float64, y []float64) []float64 {
	products := make([]float64, len(vectors))
	for i, v := range vectors {
		products[i] = floats.Dot(v, y)
	}
	return products
}

// nnlsSupport is the rising support of non-negative least squares, by Lawson and Hanson's algorithm.
func nnlsSupport(x [][]float64, y []float64) (support []int) {
	var beta []float64
	for range 100 * len(y) {
		residual := spanOf(pick(x, support)).residual(y)
		entering, steepest := -1, 1e-13*norm(y)
		for j, column := range x {
			if slope := floats.Dot(column, residual) / norm(column); slope > steepest*(1+tiedWithin) {
				entering, steepest = j, slope
			}
		}
		if entering < 0 {
			slices.Sort(support)
			return support
		}
		support, beta = refitPositive(x, y, append(support, entering), append(beta, 0))
	}
	panic("the reference NNLS cycles")
}

// refitPositive moves beta towards least squares, dropping the columns that reach zero on the way.
func refitPositive(x [][]float64, y []float64, support []int, beta []float64) ([]int, []float64) {
	for {
		target := dots(contrasts(pick(x, support)), y)
		step, leaving := math.Inf(1), -1
		for i, b := range target {
			if b <= 0 && beta[i]/(beta[i]-b) < step {
				step, leaving = beta[i]/(beta[i]-b), i
			}
		}
		if leaving < 0 {
			return support, target
		}
		beta = plus(scaled(1-step, beta), step, target)
		support, beta = slices.Delete(support, leaving, leaving+1), slices.Delete(beta, leaving, leaving+1)
	}
}

// lassoSupport uses the dual: the lasso's residual is the point of |X'r| <= lambda
// nearest to y, and a least-distance problem is an NNLS with one more row.
func lassoSupport(x [][]float64, y []float64, lambda float64) (support []int, signs []float64) {
	var faces [][]float64
	for _, column := range x {
		for _, sign := range []float64{1, -1} {
			excess := (sign*floats.Dot(column, y) - lambda) / norm(y)
			faces = append(faces, append(scaled(-sign, column), excess))
		}
	}
	for _, face := range nnlsSupport(faces, append(make([]float64, len(y)), 1)) {
		support, signs = append(support, face/2), append(signs, float64(1-2*(face%2)))
	}
	return support, signs
}
