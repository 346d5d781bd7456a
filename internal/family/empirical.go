package family

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/kernel"
	"github.com/screend/screend/internal/truncgauss"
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

// maxBeyondDoubt is how many of the strongest columns noiseOf tries.
const maxBeyondDoubt = 32

// noiseOf is the response without the selected columns that are beyond doubt, standardized, and its size.
// Those would lend it their own shape, while the others may have been selected for its outliers, which must stay.
func noiseOf(ctx context.Context, f *Fit) (noise []float64, size float64, err error) {
	const chance = 1e-3 // that noise alone makes any column look so strong
	bar := math.Log(chance / float64(f.Columns))
	strongest := make([]int, len(f.Members))
	for i := range strongest {
		strongest[i] = i
	}
	slices.SortStableFunc(strongest, func(a, b int) int { return cmp.Compare(math.Abs(f.Scores[b]), math.Abs(f.Scores[a])) })

	left, freedom := slices.Clone(f.Y), float64(f.Kept()-f.Rank())
	var taken [][]float64
	var current *shape
	for _, i := range strongest[:min(len(strongest), maxBeyondDoubt)] {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		x := make([]float64, f.Samples())
		if f.Unit(x, f.Members[i]); !orthonormalize(x, taken) {
			continue
		}
		along, squares := floats.Dot(x, left), floats.Dot(left, left)
		z := along / math.Sqrt(squares/freedom)
		if logTail(nil, z) > bar || along*along > squares*(1-1e-12) {
			continue
		}
		if current == nil {
			current = newShape(standardized(left, f.Keep()))
		}
		if logTail(current.law(x, z), z) <= bar {
			floats.AddScaled(left, -along, x)
			taken, current, freedom = append(taken, x), nil, freedom-1
		}
	}
	return standardized(left, f.Keep()), floats.Norm(left, 2) / math.Sqrt(freedom), nil
}

// orthonormalize makes v a unit vector orthogonal to a basis, unless it lies in their span.
func orthonormalize(v []float64, basis [][]float64) bool {
	before := floats.Dot(v, v)
	for range 2 {
		for _, q := range basis {
			floats.AddScaled(v, -floats.Dot(q, v), q)
		}
	}
	after := floats.Dot(v, v)
	floats.Scale(1/math.Sqrt(after), v)
	return after > 1e-16*before
}

// standardized is the kept values at mean 0 and variance 1.
func standardized(values []float64, keep []bool) []float64 {
	kept := make([]float64, 0, len(values))
	for i, v := range values {
		if keep[i] {
			kept = append(kept, v)
		}
	}
	floats.AddConst(-floats.Sum(kept)/float64(len(kept)), kept)
	if norm := floats.Norm(kept, 2); norm > 0 {
		floats.Scale(math.Sqrt(float64(len(kept)))/norm, kept)
	}
	return kept
}

// logTail is the log chance, at a mean of 0, of a statistic at z or beyond.
func logTail(law *truncgauss.Law, z float64) float64 {
	below, above := truncgauss.Pivot{Law: law, Lower: math.Inf(-1), Upper: math.Inf(1)}.LogTails(-z)
	if z < 0 {
		return below
	}
	return above
}
