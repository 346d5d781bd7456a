package reference

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/noise"
)

// splitSeed is the one that docs/method.md publishes.
const splitSeed = 2012

func (a *adjusted) estimateSigma(columnsSent int) float64 {
	n := len(a.y)
	if columnsSent <= min((n-len(a.z))/2, 1000) {
		squares, freedom := a.refit(upTo(n), a.x)
		return math.Sqrt(squares / freedom)
	}
	order := noise.Shuffle(splitSeed, n)
	first, second := order[:n/2], order[n/2:]
	squares1, freedom1 := a.refit(first, a.screenOn(second))
	squares2, freedom2 := a.refit(second, a.screenOn(first))
	return math.Sqrt((squares1 + squares2) / (freedom1 + freedom2))
}

// spanOn is the span of Z and some columns, on some samples.
func (a *adjusted) spanOn(samples []int, columns [][]float64) (s span) {
	for _, vectors := range [][][]float64{a.z, columns} {
		for _, v := range vectors {
			s.add(pick(v, samples))
		}
	}
	return s
}

func (a *adjusted) screenOn(half []int) [][]float64 {
	residual := a.spanOn(half, nil).residual(pick(a.y, half))
	scores := make([]float64, len(a.x))
	for j, x := range a.x {
		scores[j] = floats.Dot(pick(x, half), residual)
	}
	return pick(a.x, largest(scores, min(len(a.y)/8, 200, len(a.x)), 0))
}

func (a *adjusted) refit(samples []int, columns [][]float64) (squares, freedom float64) {
	model := a.spanOn(samples, columns)
	residual := model.residual(pick(a.y, samples))
	return floats.Dot(residual, residual), float64(len(samples) - len(model))
}
