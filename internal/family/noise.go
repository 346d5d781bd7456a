package family

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/truncgauss"
)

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
	spanOfZ := f.Span()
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
		if along*along > squares*(1-1e-12) {
			continue
		}
		beyondDoubt := trimmedEvidence(x, left, slices.Concat(spanOfZ, taken), freedom) >= -bar
		if !beyondDoubt && logTail(nil, z) <= bar {
			if current == nil {
				current = newShape(standardized(left, f.Keep()))
			}
			beyondDoubt = logTail(current.law(x, z), z) <= bar
		}
		if beyondDoubt {
			floats.AddScaled(left, -along, x)
			taken, current, freedom = append(taken, x), nil, freedom-1
		}
	}
	return standardized(left, f.Keep()), floats.Norm(left, 2) / math.Sqrt(freedom), nil
}

// trimmedEvidence is the log likelihood ratio of a slope, under normal noise, without the few samples that add most
// to it. Those outliers cannot make it large, and the column's own shape cannot make it small. x and y are orthogonal to
// an orthonormal basis, which is refitted too: otherwise both would keep the outliers' trace on all other samples.
func trimmedEvidence(x, y []float64, basis [][]float64, freedom float64) float64 {
	const trimmed = 5
	if freedom <= 2*trimmed {
		return 0
	}
	xy, xx, yy := floats.Dot(x, y), floats.Dot(x, x), floats.Dot(y, y)
	side, parts := math.Copysign(1, xy), floats.MulTo(make([]float64, len(x)), x, y)
	floats.Scale(side, parts)
	var samples []int
	var xs, ys []float64
	for range trimmed {
		i := floats.MaxIdx(parts)
		samples, xs, ys, parts[i] = append(samples, i), append(xs, x[i]), append(ys, y[i]), math.Inf(-1)
	}
	unexplained := make([]float64, trimmed*trimmed) // I − H, on those samples
	for a, i := range samples {
		unexplained[a*trimmed+a] = 1
		for b, j := range samples {
			for _, v := range basis {
				unexplained[a*trimmed+b] -= v[i] * v[j]
			}
		}
	}
	l, whole := factor(unexplained, trimmed, ridge), yy
	xy, xx, yy = xy-floats.Dot(xs, l.solve(ys)), xx-floats.Dot(xs, l.solve(xs)), yy-floats.Dot(ys, l.solve(ys))
	// Of a column with no more carriers than were trimmed, nothing is left.
	if xy*side <= 0 || xx < 0.1 || yy < 1e-8*whole {
		return 0
	}
	return -(freedom - trimmed) / 2 * math.Log1p(-min(1, xy/xx*xy/yy))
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
