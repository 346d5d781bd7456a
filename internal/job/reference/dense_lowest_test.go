package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// lowestOptimum turns one solution of the lasso or NNLS into the solution that puts least
// on the highest index, then least on the next, and so on. All solutions share a fit, so
// this is a linear program over the columns whose optimality conditions are tight.
func lowestOptimum(x [][]float64, y []float64, support []int, signs []float64, lambda float64, sides ...float64) ([]int, []float64) {
	active := pick(x, support)
	residual := plus(spanOf(active).residual(y), lambda, combine(len(y), contrasts(active), signs))
	fit := plus(y, -1, residual)
	var tight, basis []int
	var tightSigns []float64
	var signed [][]float64
	for j, column := range x {
		for _, side := range sides {
			if side*floats.Dot(column, residual) < lambda-1e-12*norm(column)*norm(y) {
				continue
			}
			if slices.Contains(support, j) {
				basis = append(basis, len(tight))
			}
			tight, tightSigns, signed = append(tight, j), append(tightSigns, side), append(signed, scaled(side/norm(column), column))
		}
	}
	spanned := spanOf(pick(signed, basis))
	for j, column := range signed {
		if spanned.add(column) {
			basis = append(basis, j)
		}
	}
	for improving := len(basis) > 0; improving; {
		improving = simplexStep(signed, fit, basis)
	}
	etas := contrasts(pick(signed, basis))
	var positive []int
	for i, eta := range etas {
		if floats.Dot(eta, fit) > 1e-12*norm(eta)*norm(y) {
			positive = append(positive, basis[i])
		}
	}
	return pick(tight, positive), pick(tightSigns, positive)
}

// simplexStep follows Bland's rule. A column improves the solution if the last
// column that it would change is one that it would lower.
func simplexStep(x [][]float64, fit []float64, basis []int) (moved bool) {
	slices.Sort(basis)
	etas := contrasts(pick(x, basis))
	beta := dots(etas, fit)
	for j, column := range x {
		lowers, improves := dots(etas, column), false
		step, leaving := math.Inf(1), -1
		for i, rate := range lowers {
			if math.Abs(rate) < 1e-10*norm(etas[i]) {
				continue
			}
			improves = basis[i] > j && rate > 0
			if rate > 0 && beta[i]/rate < step-1e-12*norm(fit) {
				step, leaving = beta[i]/rate, i
			}
		}
		if improves {
			basis[leaving] = j
			return true
		}
	}
	return false
}
