package reference

import (
	"math"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
)

// rareVariants has a 0/1 response and columns with one to three carriers, drawn
// from few enough patterns that each comes in many copies.
func (g generator) rareVariants(method pb.Method, n, patterns, columns int) problem {
	distinct := generate(patterns, func() []float64 {
		column := make([]float64, n)
		for range g.between(1, 3) {
			column[g.IntN(n)] = 1
		}
		return column
	})
	x := generate(columns, func() []float64 { return distinct[g.IntN(1+g.IntN(patterns))] })
	p := g.pose(x, method, g.between(2, 8))
	p.y = make([]float64, n)
	for _, i := range g.Perm(n)[:g.between(n/4, n/2)] {
		p.y[i] = 1
	}
	p.options.Sigma = proto.Float64(0.5)
	if penalized(method) {
		p.options.Lambda = proto.Float64(0.5 + 0.3*g.Float64())
	}
	return p
}

func TestRareVariantsDoNotDependOnSampleOrder(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		ties := 0
		for seed := range trials(12) {
			g := seeded(seed)
			p := g.rareVariants(method, 48, wide(method, 48, 120), 2500).withContenders([]int{8, 30, 4096}[seed%3])
			got, _ := matchDense(t, p)
			if got == nil {
				continue
			}
			ties += checkTies(t, p, got)
			shuffled := p.reordered(g.Perm(48)).withContenders([]int{8, 30, 4096}[seed/3%3])
			requireSame(t, shuffled, shuffled.mustRunOn(t, shuffled.matrix(block.Genotype, 300)), got)
		}
		if method == screen && ties == 0 {
			t.Error("nothing tied")
		}
	})
}

// checkTies counts the estimates that sit on a limit.
func checkTies(t *testing.T, p problem, r *pb.Result) (ties int) {
	t.Helper()
	warned := slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "`randomize=0.25`") })
	for _, c := range r.Coefficients {
		if isTie(c) {
			ties++
			if !warned || c.PValue != 1 || !math.IsInf(c.CiLower, -1) || !math.IsInf(c.CiUpper, 1) {
				t.Fatalf("%v: tie reported as %v with warnings %q", p, c, r.Warnings)
			}
		} else if gap := min(c.Estimate-c.VLower, c.VUpper-c.Estimate); r.Randomize == nil && !(gap > 1e-11*c.StdError) {
			t.Fatalf("%v: rounding hid a tie: %v", p, c)
		}
	}
	return ties
}

func TestRandomizingBreaksTies(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(6) {
			p := seeded(seed).rareVariants(method, 48, wide(method, 48, 120), 1000).withContenders(20).randomized(0.25)
			if got, _ := matchDense(t, p); got != nil && checkTies(t, p, got) > 0 {
				t.Errorf("%v: a tie remains", p)
			}
		}
	})
}

// Small whole numbers give every coincidence at once: equal scores, zero scores,
// dependent columns, and optimality conditions that hold with equality.
func TestSmallDiscreteProblems(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for _, seed := range seeds(200, 311, 574, 971, 1186) {
			g := seeded(seed)
			n := g.between(6, 12)
			p := g.pose(g.genotypes(n, wide(method, n, g.between(5, 30)), 0.25), method, g.between(1, 4))
			p.y = g.genotypes(n, 1, 0.5)[0]
			p.options.NoIntercept, p.options.NoStandardize = g.chance(0.3), g.chance(0.4)
			if penalized(method) {
				*p.options.Lambda = 0.5
			}
			if !p.leavesAResidual() {
				continue
			}
			got, _ := matchDense(t, p.withContenders(g.between(4, 12)))
			if got == nil {
				continue
			}
			checkTies(t, p, got)
			requireSame(t, p, p.reordered(g.Perm(n)).run(t), got)
		}
	})
}

// leavesAResidual rules out a constant response, too few columns, and OMP running out of things to fit.
func (p problem) leavesAResidual() bool {
	a, k := adjust(p), int(p.options.GetK())
	if norm(a.y) < 1e-9 || slices.Min(p.y) == slices.Max(p.y) || len(a.x) < max(1, k) {
		return false
	}
	if p.options.Method != omp {
		return true
	}
	earlier := selectOn(a.x, a.y, omp, k-1, 0).chosen
	return norm(dots(a.x, spanOf(pick(a.x, earlier)).residual(a.y))) > 1e-9
}

// Both pairs of columns sum to the response's signal, so either pair is optimal.
func TestASolutionThatIsNotUniqueGoesToTheLowerIndices(t *testing.T) {
	forMethods(t, []pb.Method{lasso, screenLasso, nnls, screenNNLS}, func(t *testing.T, method pb.Method) {
		for seed := range trials(20) {
			g := seeded(seed)
			q := spanOf(g.correlated(12, 5, 0))
			x := [][]float64{plus(q[0], 1, q[1]), plus(q[2], 1, q[3]), plus(q[0], 1, q[2]), plus(q[1], 1, q[3])}
			p := g.pose(x, method, 4)
			p.y, p.options.NoIntercept = plus(scaled(5, plus(x[0], 1, x[1])), 1, q[4]), true
			if got := selection(p.run(t)); !slices.Equal(got, []int{0, 1}) {
				t.Fatalf("%v: selected %v", p, got)
			}
		}
	})
}
