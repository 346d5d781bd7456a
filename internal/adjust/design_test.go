package adjust

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRedundantCovariatesAreLeftOut(t *testing.T) {
	const n = 50
	r := rand.New(rand.NewPCG(5, 6))
	keep, a, b := keepAll(n), normals(r, n), normals(r, n)
	keep[3], a[3] = false, math.NaN()
	covariates := [][]float64{
		generate(n, func(int) float64 { return 0.3 }),
		generate(n, func(i int) float64 { return 1e6 + a[i] }),
		generate(n, func(i int) float64 { return 1e-200 * b[i] }),
		generate(n, func(i int) float64 { return a[i] - 2*b[i] + 5 }),
		generate(n, func(i int) float64 { return 1e300 * (b[i] + 1e-6*r.NormFloat64()) }),
		make([]float64, n),
	}
	for intercept, want := range map[bool][]int{true: {0, 3, 5}, false: {3, 5}} {
		d, redundant := NewDesign(keep, intercept, nil, covariates)
		if !slices.Equal(redundant, want) || d.Rank() != 4 || d.Kept() != n-1 || d.Samples() != n {
			t.Errorf("intercept %t: left out %v, rank %d, kept %d", intercept, redundant, d.Rank(), d.Kept())
		}
		for i, v := range d.Basis() {
			identity := make([]float64, len(d.Basis()))
			identity[i] = 1
			if off := distance(adjusted{unit: v}.dots(d.Basis()), identity); !(off < 1e-14) || v[3] != 0 {
				t.Errorf("intercept %t: basis vector %d is off by %g, and %v where dropped", intercept, i, off, v[3])
			}
		}
	}
}

func TestResidualKeepsItsDigits(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		const n = 1001
		r := rand.New(rand.NewPCG(7, 8))
		keep, covariates := keepAll(n), [][]float64{normals(r, n), normals(r, n)}
		v := generate(n, func(int) float64 { return 1e6 + r.NormFloat64() })
		keep[0], v[0] = false, math.Inf(1)
		want := newLiteral(keep, true, nil, covariates).adjust(v)
		built, _ := NewDesign(keep, true, nil, covariates)
		DesignOf(built.Keep(), built.Intercept(), nil, built.Basis()).Residual(v)
		scale(v, 1/want.norm)
		if off := distance(v, want.unit); !(off < 1e-15) {
			t.Errorf("off by %g", off)
		}
	})
}
