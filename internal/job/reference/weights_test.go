package reference

import (
	"math"
	"slices"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
)

// weights drop two samples, one for each reason.
func (g generator) weights(n int) []float64 {
	weights := generate(n, func() float64 { return math.Exp(g.NormFloat64()) })
	weights[g.IntN(n)], weights[g.IntN(n)] = 0, math.NaN()
	return weights
}

func TestWeightsAreRowsTimesTheirRoots(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		compared := 0
		for seed := range trials(20) {
			g := seeded(seed)
			p := g.messy(method).withContenders(g.between(8, 16))
			if p.weights = g.weights(len(p.y)); seed%3 == 0 {
				p = p.randomized(0.25)
			}
			got, _ := matchDense(t, p)
			compared += len(got.GetCoefficients())
		}
		if compared < 30 {
			t.Errorf("only %d coefficients were compared", compared)
		}
	})
}

func TestWeightsInEveryEncodingAndWithSigmaEstimated(t *testing.T) {
	for seed := range trials(8) {
		g := seeded(seed)
		p := g.pose(g.genotypes(120, []int{30, 200}[seed%2], 0.2), screen, 5).withContenders(12)
		p.weights, p.covariates, p.options.Sigma = g.weights(120), g.correlated(120, seed%3, 0), nil
		for _, column := range p.x[:20] {
			column[g.IntN(120)] = math.NaN()
		}
		want, _ := matchDense(t, p)
		for _, encoding := range []block.Encoding{block.Float32, block.Genotype, block.Sparse} {
			requireSame(t, p, p.mustRunOn(t, p.matrix(encoding, 37)), want)
		}
	}
}

func TestTheUnitOfWeightsChangesOnlySigma(t *testing.T) {
	g := seeded(3)
	p := g.pose(g.correlated(60, 100, 0.3), screen, 4).withContenders(10)
	p.options.Sigma = nil
	want := p.run(t)
	for _, weight := range []float64{1e-30, 4, 1e30} {
		p.weights = slices.Repeat([]float64{weight}, 60)
		got := p.run(t)
		got.Sigma /= math.Sqrt(weight)
		for _, c := range got.Coefficients {
			c.Score /= math.Sqrt(weight)
		}
		requireSame(t, p, got, want)
	}
}
