package family

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/kernel"
)

// empirical is independent noise of size σ, with the shape of the adjusted response.
type empirical struct{ Data }

func newEmpirical(d Data) (Family, error) { return empirical{d}, nil }

func (e empirical) Working() Working { return Working{Response: e.Y, Weights: e.Weights} }

func (e empirical) Statistics(ctx context.Context, f *Fit) ([]Statistic, fault.Warnings, error) {
	noise, size, err := noiseOf(ctx, f)
	if err != nil {
		return nil, nil, err
	}
	shape, statistics := newShape(resized(noise, size/f.Sigma)), leastSquares(f)
	grid := 0.0 // of a response that counts; weights would break it up
	if e.Weights == nil {
		grid = gridOf(slices.Clone(e.Y), e.Keep)
	}
	return statistics, nil, kernel.Share(ctx, cores(f.Samples(), workerVectors), len(statistics), func(j int) error {
		statistics[j].Law = shape.law(f.Direction(j), f.Slopes[j].Along/f.Sigma)
		if grid > 0 { // covariates turn its ties into near ones, which a smooth law would take for strong evidence
			statistics[j].Margin = grid * f.step(j) / f.Sigma / 2
		}
		return nil
	})
}

// resized puts standardized noise in units of σ, given that its size is ratio times σ. If σ is the
// smaller, only the bulk shrinks: the rest is signal, which is not in the outliers, or σ is too low because an
// estimate has missed them. A law that could not reach an outlier would take its column for a sure finding.
func resized(noise []float64, ratio float64) []float64 {
	if ratio <= 1 {
		return noise
	}
	const (
		normalQuartileGap = 1.349
		mostRatio         = 4 // past which most of the response is signal, and its outliers too
	)
	sorted, n := slices.Sorted(slices.Values(noise)), len(noise)
	middle, bulk := sorted[n/2], (sorted[3*n/4]-sorted[n/4])/normalQuartileGap*math.Sqrt(2*math.Log(float64(n)))
	for i, v := range noise {
		inBulk := max(middle-bulk, min(v, middle+bulk))
		noise[i] = inBulk + min(ratio, mostRatio)*(v-inBulk)
	}
	floats.AddConst(-floats.Sum(noise)/float64(n), noise)
	return noise
}
