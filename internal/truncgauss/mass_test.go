package truncgauss

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// The ranges straddle every switch between formulas.
func TestLogMassMatchesQuadrature(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 0))
	for range 5000 {
		z, width := math.Sinh(8*rng.Float64()-4), logUniform(rng, 1e-4, 5)
		density := func(t float64) float64 { return math.Exp(-z*t - t*t/2) }
		want := math.Log(quad.Fixed(density, 0, width, 60, nil, 0))
		if got := logMass(z, width); !(math.Abs(got-want) < 2e-13) {
			t.Fatalf("logMass(%v, %v) = %v, want %v", z, width, got, want)
		}
	}
}
