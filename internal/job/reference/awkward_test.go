package reference

import (
	"math"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
)

// Without standardizing, a column's multiples are separate columns that NNLS likes equally well.
func TestNNLSTakesTheFirstOfAColumnsMultiples(t *testing.T) {
	for seed := range trials(30) {
		g := seeded(seed)
		x := g.correlated(30, 10, 0.3)
		p := g.pose(x, nnls, 0)
		p.options.NoStandardize = true
		want := p.run(t)
		for j := range 20 {
			p.x = append(p.x, scaled(math.Exp(g.NormFloat64()), x[j%10]))
		}
		want.P = 30
		requireSame(t, p, p.withContenders(4+seed).run(t), want)
	}
}

// Unstandardized columns in very different units all compete on their raw scores.
func TestUnstandardizedColumnsOfVeryDifferentSizes(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(12) {
			g := seeded(seed)
			p := g.pose(g.correlated(30, wide(method, 30, 40), 0.5), method, 12).withContenders(12 + seed)
			unit := math.Pow(10, float64(20*(seed%3-1)))
			for j := range p.x {
				p.x[j] = scaled(unit*math.Pow(10, 4*g.Float64()-2), p.x[j])
			}
			p.options.NoStandardize = true
			if penalized(method) {
				p.options.Lambda = proto.Float64(20 * unit)
			}
			matchDense(t, p)
		}
	})
}

// One signal dwarfs the noise, so that the other columns' scores are tiny beside the response.
func TestOverwhelmingSignal(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(12) {
			g := seeded(seed)
			p := g.pose(g.correlated(60, wide(method, 60, 100)/2, 0), method, 4).withContenders(4 + 3*seed)
			p.y = plus(p.y, []float64{1e2, 1e4, 1e5}[seed%3], p.x[g.IntN(len(p.x))])
			if method == nnls {
				p.options.Sigma = nil
			}
			matchDense(t, p)
		}
	})
}

// Most of each column is a covariate, so its adjusted norm is far below its raw one.
func TestColumnsThatCovariatesNearlyExplain(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(9) {
			g := seeded(seed)
			p := g.pose(g.correlated(40, wide(method, 40, 60), 0), method, 4).withContenders(4 + 3*seed)
			p.covariates = g.correlated(40, 3, 0.99)
			p.covariates = append(p.covariates, plus(p.covariates[0], 1, p.covariates[1]))
			for j := range p.x {
				p.x[j] = plus(p.x[j], []float64{1e1, 1e3, 1e5}[seed%3], p.covariates[j%4])
			}
			p.x = append(p.x, plus(p.x[0], 7, p.covariates[2]), plus(p.x[1], -7, p.covariates[0]))
			matchDense(t, p)
		}
	})
}

// All levels of a factor sum to the intercept, and equal groups of equal means tie.
func TestIndicatorColumns(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for _, seed := range seeds(40, 118) {
			g := seeded(seed)
			var x [][]float64
			for range g.between(1, 4) {
				x = append(x, g.factor(24, g.between(2, 4))...)
			}
			p := g.pose(x, method, 1)
			p.options.NoIntercept = g.chance(0.3)
			if takesK(method) {
				p.options.K = proto.Int32(int32(g.between(1, len(adjust(p).x))))
			}
			if penalized(method) {
				p.options.Lambda = proto.Float64(0.3)
			}
			if seed%2 == 0 {
				p.y = g.genotypes(24, 1, 0.5)[0]
			}
			if p.leavesAResidual() {
				got, _ := matchDense(t, p)
				requireSame(t, p, p.reordered(g.Perm(24)).withContenders(max(4, int(p.options.GetK()))).run(t), got)
			}
		}
	})
}

// A long path among few contenders is guessed wrongly several times, and scouted for.
func TestLongOMPPathsAmongFewContenders(t *testing.T) {
	for seed := range trials(60) {
		g := seeded(seed)
		x := g.correlated(50, 300, 0.3*float64(seed%3))
		matchDense(t, g.pose(append(x, x[:10]...), omp, 20).withContenders(20+seed%4*2))
	}
}

// Asked for more steps than the columns have dimensions, OMP reports only the picks that fit something.
func TestOMPRunsOutOfDimensions(t *testing.T) {
	for seed := range trials(20) {
		g := seeded(seed)
		factors := g.correlated(20, 3, 0)
		x := generate(30, func() []float64 { return combine(20, factors, g.normal(3)) })
		p := g.pose(x, omp, 3).withContenders(6 + seed)
		want, _ := matchDense(t, p)
		p.options.K = proto.Int32(6)
		got := p.run(t)
		if len(got.Coefficients) != 3 || len(got.Warnings) == 0 {
			t.Fatalf("%v: selected %v with warnings %q", p, indices(got), got.Warnings)
		}
		requireSame(t, p, got, want)
	}
}

// Far more distinct columns tie at the cut than there are contenders.
func TestMoreTiesThanContenders(t *testing.T) {
	forMethods(t, []pb.Method{screen, screenLasso, screenNNLS, omp}, func(t *testing.T, method pb.Method) {
		for seed := range trials(6) {
			g := seeded(seed)
			x := generate(400, func() []float64 {
				column := make([]float64, 40)
				for _, i := range g.Perm(40)[:3] {
					column[i] = 1
				}
				return column
			})
			p := g.pose(x, method, 4).withContenders(4 + seed%6)
			p.y = slices.Repeat([]float64{0.1, 0.7}, 20)
			if penalized(method) {
				p.options.Lambda = proto.Float64(0.1)
			}
			got, _ := matchDense(t, p)
			requireSame(t, p, p.reordered(g.Perm(40)).run(t), got)
		}
	})
}

// Large enough to cross the kernels' blocks of samples and of vectors.
func TestManySamplesAndManyTargets(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(1) {
			g := seeded(seed)
			n := g.between(1030, 1100)
			p := g.pose(g.correlated(n, 45, 0.5), method, 19).withContenders(20)
			p.covariates = g.correlated(n, 5, 0.5)
			matchDense(t, p)
		}
	})
}
