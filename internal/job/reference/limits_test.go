package reference

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	pb "github.com/screend/screend/gen/screend/v1"
)

func TestMessyProblemsMatchTheDenseConstraints(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		compared := 0
		for seed := range trials(60) {
			g := seeded(seed)
			p := g.messy(method)
			if seed%2 == 0 {
				p = p.withContenders(max(1, int(p.options.GetK())) + g.IntN(8))
			}
			if !takesK(method) && seed%2 == 0 {
				p = p.withContenders(g.between(4, 12))
			}
			if seed%3 == 0 {
				p = p.randomized(math.Pow(10, 3*g.Float64()-2))
			}
			got, _ := matchDense(t, p)
			compared += len(got.GetCoefficients())
		}
		if compared < 100 {
			t.Errorf("only %d coefficients were compared", compared)
		}
	})
}

// This does not use the constraint matrix at all: it moves the response and selects again.
func TestSelectionChangesExactlyAtTheLimits(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		crossed := 0
		for seed := range trials(8) {
			p := seeded(1000 + seed).messy(method).withContenders(8)
			if seed%4 == 0 {
				p = p.randomized(0.25)
			}
			got, dense := matchDense(t, p)
			for _, c := range got.GetCoefficients() {
				crossed += crossLimit(t, p, dense, c, c.VLower) + crossLimit(t, p, dense, c, c.VUpper)
			}
		}
		if crossed < 20 {
			t.Errorf("only %d limits were crossed", crossed)
		}
	})
}

// crossLimit returns 1 if the limit is finite.
func crossLimit(t *testing.T, p problem, dense *answer, c *pb.Coefficient, limit float64) int {
	t.Helper()
	eta := dense.etas[c.Index]
	keeps := func(shift float64) bool {
		return dense.selectOn(plus(dense.event.y, shift/floats.Dot(eta, eta), eta)).record == dense.event.record
	}
	if math.IsInf(limit, 0) {
		if !keeps(math.Copysign(300*c.StdError, limit)) {
			t.Fatalf("%v: column %d has limit %v, but the selection changes", p, c.Index, limit)
		}
		return 0
	}
	shift := limit - floats.Dot(eta, dense.event.y)
	margin := 1e-5 * (shift + math.Copysign(c.StdError, shift))
	if inside, outside := keeps(shift-margin), keeps(shift+margin); !inside || outside {
		t.Fatalf("%v: column %d, limit %v: selection kept inside %v, outside %v", p, c.Index, limit, inside, outside)
	}
	return 1
}

func TestStronglyCorrelatedColumns(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(15) {
			g := seeded(seed)
			x := g.correlated(40, wide(method, 40, 100), []float64{0.99, 0.9999, 0.999999}[seed%3])
			p := g.pose(x, method, 8).withContenders(16)
			if penalized(method) {
				*p.options.Lambda = []float64{1, 0.1}[seed%2]
			}
			matchDense(t, p)
		}
	})
}

func TestAsManyColumnsAsTheSamplesAllow(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(12) {
			g := seeded(seed)
			n, p := g.between(8, 20), 50
			if method == nnls {
				p = n - 1
			}
			problem := g.pose(g.correlated(n, p, []float64{0, 0.9}[seed%2]), method, n-1).withContenders(n - 1 + g.IntN(40))
			if penalized(method) {
				*problem.options.Lambda = []float64{0.3, 0.03, 0.003}[seed%3]
			}
			matchDense(t, problem)
		}
	})
}

func TestFarFewerContendersThanColumns(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(4) {
			g := seeded(seed)
			x := g.correlated(50, 600, []float64{0, 0.95}[seed%2])
			if method == nnls { // a shared part keeps the cone of so many columns from holding y
				shared := g.normal(50)
				for j := range x {
					x[j] = plus(x[j], 1.5, shared)
				}
			}
			p := g.pose(x, method, 6).withContenders(6 + 10*(seed/2%2))
			if got, _ := matchDense(t, p); len(got.GetCoefficients()) == 0 || got.Passes > 20 {
				t.Errorf("%v: %d selected in %d passes", p, len(got.GetCoefficients()), got.GetPasses())
			}
		}
	})
}

func TestTinyProblems(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(150) {
			g := seeded(seed)
			p := g.pose(g.correlated(g.between(2, 5), g.between(1, 6), 0), method, 1)
			p.options.K, p.options.NoIntercept, p.options.NoStandardize = nil, g.chance(0.5), g.chance(0.3)
			if seed%4 == 0 {
				p = p.randomized(1)
			}
			matchDense(t, p)
		}
	})
}

// Sums of strong columns are selected along with their parts.
func TestDependentColumns(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		leftOut := 0
		for seed := range trials(30) {
			g := seeded(seed)
			x := g.correlated(30, wide(method, 30, 40), 0)
			parts := slices.Clone(x[:3])
			for range 3 {
				order := g.Perm(3)
				x = append(x, plus(parts[order[0]], 0.5+g.Float64(), parts[order[1]]))
			}
			p := g.pose(pick(x, g.Perm(len(x))), method, 7).withContenders(7 + seed)
			p.y = plus(p.y, 1, g.signal(parts, 8))
			got, want := matchDense(t, p)
			if len(want.Coefficients) < len(want.event.chosen) {
				leftOut++
				if len(got.Warnings) == 0 {
					t.Errorf("%v: no warning of the columns left out", p)
				}
			}
			if method == screen {
				matchDense(t, p.with(func(o *pb.Options) { o.Target = pb.Target_TARGET_MARGINAL }))
			}
		}
		if method == screen && leftOut == 0 {
			t.Error("no selection was dependent")
		}
	})
}

// Columns 1e-5 apart are not duplicates, and each still constrains the other.
func TestNearDuplicates(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(20) {
			g := seeded(seed)
			x := g.correlated(40, 10, 0)
			for j := range 20 {
				x = append(x, plus(x[j%10], []float64{1e-3, 1e-5}[seed%2], g.normal(40)))
			}
			matchDense(t, g.pose(x, method, 4).withContenders(4+seed))
		}
	})
}

// Orthogonal columns make most slopes zero but for rounding, and most limits infinite.
func TestOrthogonalColumns(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(20) {
			g := seeded(seed)
			x := spanOf(append([][]float64{slices.Repeat([]float64{1}, 24)}, g.correlated(24, 20, 0)...))[1:]
			matchDense(t, g.pose(x, method, 5).withContenders(5+seed))
		}
	})
}
