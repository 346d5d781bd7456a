package reference

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	pb "github.com/screend/screend/gen/screend/v1"
)

// event is a selection and the set of responses that give it, {y : Ay <= b}.
type event struct {
	y      []float64
	a      [][]float64
	b      []float64
	size   []float64 // of the terms in each row of a, against which a slope counts as zero
	chosen []int
	// record has all that is conditioned on: sets, signs and the order of picks.
	record string
}

func selectOn(x [][]float64, y []float64, method pb.Method, k int, lambda float64) *event {
	e := &event{y: y, chosen: upTo(len(x))}
	if screens(method) {
		e.screen(x, k)
	}
	switch {
	case method == omp:
		e.pursue(x, k)
	case penalized(method):
		e.lasso(x, lambda)
	case nonNegative(method):
		e.nnls(x)
	}
	return e
}

func (e *event) require(row []float64, bound, size float64) {
	e.a, e.b, e.size = append(e.a, row), append(e.b, bound), append(e.size, size)
}

func (e *event) screen(x [][]float64, k int) {
	e.chosen = e.compete(x, upTo(len(x)), k)
}

func (e *event) pursue(x [][]float64, k int) {
	var picked span
	remaining := upTo(len(x))
	e.chosen = nil
	for range k {
		projected := make([][]float64, len(x))
		for _, j := range remaining {
			projected[j] = picked.residual(x[j])
		}
		winner := e.compete(projected, remaining, 1)[0]
		picked.add(x[winner])
		e.chosen, remaining = append(e.chosen, winner), without(remaining, winner)
	}
}

// compete finds the k entrants of largest |x'y|, and requires s x'y >= 0 and
// s x'y >= +-x'y for every pair of a winner and a loser.
func (e *event) compete(x [][]float64, entrants []int, k int) []int {
	scores, rounding := dots(pick(x, entrants), e.y), 0.0
	for _, j := range entrants {
		rounding = max(rounding, 1e-14*norm(x[j])*norm(e.y))
	}
	winners := pick(entrants, largest(scores, k, rounding))
	losers := without(entrants, winners...)
	for _, i := range winners {
		sign := math.Copysign(1, floats.Dot(x[i], e.y)+rounding) // zero counts as positive
		e.record += fmt.Sprintf("%d:%+.0f ", i, sign)
		row := scaled(-sign, x[i])
		e.require(row, 0, norm(row))
		for _, j := range losers {
			size := max(norm(row), norm(x[j]))
			e.require(plus(row, 1, x[j]), 0, size)
			e.require(plus(row, -1, x[j]), 0, size)
		}
	}
	return winners
}

// largest gives, rising, the places of the k scores of largest size. Ties go to the lower place.
func largest(scores []float64, k int, rounding float64) []int {
	sizes := make([]float64, len(scores))
	for i, score := range scores {
		sizes[i] = math.Abs(score)
	}
	cut := slices.Sorted(slices.Values(sizes))[len(sizes)-k]
	var above, tied []int
	for i, size := range sizes {
		if math.Abs(size-cut) <= tiedWithin*cut+rounding {
			tied = append(tied, i)
		} else if size > cut {
			above = append(above, i)
		}
	}
	return slices.Sorted(slices.Values(append(above, tied[:k-len(above)]...)))
}

// lasso adds the event of Lee, Sun, Sun and Taylor (2016), on the columns chosen so far.
func (e *event) lasso(x [][]float64, lambda float64) {
	support, signs := lassoSupport(pick(x, e.chosen), e.y, lambda)
	support, signs = lowestOptimum(pick(x, e.chosen), e.y, support, signs, lambda, 1, -1)
	e.requireOptimal(x, pick(e.chosen, support), signs, lambda, 1, -1)
}

// nnls has the lasso's event with no penalty and one side.
func (e *event) nnls(x [][]float64) {
	support := nnlsSupport(pick(x, e.chosen), e.y)
	support, signs := lowestOptimum(pick(x, e.chosen), e.y, support, slices.Repeat([]float64{1}, len(support)), 0, 1)
	e.requireOptimal(x, pick(e.chosen, support), signs, 0, 1)
}

func (e *event) requireOptimal(x [][]float64, active []int, signs []float64, lambda float64, sides ...float64) {
	etas, fitted := contrasts(pick(x, active)), spanOf(pick(x, active))
	shrinkage := combine(len(e.y), etas, scaled(lambda, signs)) // lambda X (X'X)^-1 s
	for i, eta := range etas {
		e.require(scaled(-signs[i], eta), -signs[i]*floats.Dot(eta, shrinkage), norm(eta))
	}
	for _, j := range without(e.chosen, active...) {
		for _, side := range sides {
			e.require(scaled(side, fitted.residual(x[j])), lambda-side*floats.Dot(x[j], shrinkage), norm(x[j]))
		}
	}
	e.chosen, e.record = active, e.record+fmt.Sprint(active, signs)
}

// slack is b - Ay in one row, and 0 at a tie.
func (e *event) slack(row int) float64 {
	slack, unit := e.b[row]-floats.Dot(e.a[row], e.y), e.size[row]*norm(e.y)
	if slack < -tiedWithin*unit {
		panic("the reference's response lies outside its own event")
	}
	if slack < 1e-12*unit {
		return 0
	}
	return slack
}

// limits are the paper's V- and V+, less the estimate.
func (e *event) limits(eta []float64) (lower, upper float64) {
	direction := scaled(1/floats.Dot(eta, eta), eta)
	lower, upper = math.Inf(-1), math.Inf(1)
	reach := norm(direction)
	for row, alpha := range dots(e.a, direction) {
		switch {
		case math.Abs(alpha) <= zeroSlopeBelow*e.size[row]*reach:
		case alpha < 0:
			lower = max(lower, e.slack(row)/alpha)
		default:
			upper = min(upper, e.slack(row)/alpha)
		}
	}
	return lower, upper
}

func without(set []int, leaving ...int) []int {
	return slices.DeleteFunc(slices.Clone(set), func(j int) bool { return slices.Contains(leaving, j) })
}
