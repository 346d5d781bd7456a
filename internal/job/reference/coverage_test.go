package reference

import (
	"math"
	"runtime/debug"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/truncgauss"
)

// simulation has one coefficient, drawn at random, from each trial that selected
// any: those of one trial are correlated.
type simulation struct {
	pivots                []float64
	covered, naiveCovered float64 // shares, at level 0.9
	meanSigma             float64
	widest                float64 // in naive widths
}

func simulate(t *testing.T, p problem, strength float64, count int) (s simulation) {
	t.Helper()
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("thousands of small runs show the race detector nothing new")
	}
	g := seeded(p.seed + 1)
	a, mean, m := adjust(p), g.signal(p.x, strength), p.matrix(block.Float64, len(p.x))
	p.options.Level = proto.Float64(0.9)
	for trial := range count {
		p.y = plus(mean, 1, g.normal(len(mean)))
		if p.options.Randomize != nil {
			p.options.Seed = proto.Int64(int64(trial))
		}
		r := p.mustRunOn(t, m)
		s.meanSigma += r.Sigma / float64(count)
		if len(r.Coefficients) == 0 {
			continue
		}
		i := g.IntN(len(r.Coefficients))
		c := r.Coefficients[i]
		eta := a.x[slices.Index(a.index, int(c.Index))]
		if r.Target == pb.Target_TARGET_PARTIAL {
			eta = contrasts(pick(a.x, indices(r)))[i]
		}
		s.add(c, r.GetRandomize(), floats.Dot(eta, mean)/a.scale[slices.Index(a.index, int(c.Index))])
	}
	if len(s.pivots) < count/2 {
		t.Fatalf("%v: only %d of %d trials selected anything", p, len(s.pivots), count)
	}
	s.covered, s.naiveCovered = s.covered/float64(len(s.pivots)), s.naiveCovered/float64(len(s.pivots))
	return s
}

func (s *simulation) add(c *pb.Coefficient, gamma, truth float64) {
	bounded, se := c.Estimate, c.StdError
	if gamma > 0 {
		bounded = c.GetRandomizedEstimate()
	}
	pivot := truncgauss.Pivot{Lower: (c.VLower - bounded) / se, Upper: (c.VUpper - bounded) / se, Gamma: gamma, Noise: (bounded - c.Estimate) / se}
	if c.VMirror != nil {
		pivot.Mirror = (*c.VMirror - bounded) / se
	}
	logCDF, _ := pivot.LogTails((truth - c.Estimate) / se)
	s.pivots = append(s.pivots, math.Exp(logCDF))
	s.widest = max(s.widest, (c.CiUpper-c.CiLower)/(c.NaiveUpper-c.NaiveLower))
	if c.CiLower <= truth && truth <= c.CiUpper {
		s.covered++
	}
	if c.NaiveLower <= truth && truth <= c.NaiveUpper {
		s.naiveCovered++
	}
}

// requireExact allows four binomial standard errors, and Kolmogorov's statistic up to its 0.9999 quantile.
func (s *simulation) requireExact(t *testing.T) {
	t.Helper()
	count, distance := float64(len(s.pivots)), 0.0
	for i, u := range slices.Sorted(slices.Values(s.pivots)) {
		distance = max(distance, u-float64(i)/count, float64(i+1)/count-u)
	}
	t.Logf("%v pivots, %.3f from uniform; coverage %.3f, naive %.3f; widest %.3f", count, distance, s.covered, s.naiveCovered, s.widest)
	if !(distance*math.Sqrt(count) < 2.23) || math.Abs(s.covered-0.9) > 4*math.Sqrt(0.09/count) {
		t.Error("the pivot is not uniform")
	}
}

func TestPivotIsUniformWhereZIntervalsFail(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed, strength := range []float64{0, 3} {
			g := seeded(seed)
			p := g.pose(g.correlated(20, wide(method, 20, 60), 0.3), method, 3)
			s := simulate(t, p, strength, trials(500))
			s.requireExact(t)
			if strength == 0 && method != nnls && s.naiveCovered > 0.8 {
				t.Errorf("z intervals cover %v of the time, so this design tests little", s.naiveCovered)
			}
		}
	})
}

func TestRandomizedPivotIsUniformAndItsWidthBounded(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed, gamma := range []float64{0.1, 1} {
			g := seeded(seed)
			p := g.pose(g.correlated(20, wide(method, 20, 60), 0.3), method, 2).randomized(gamma)
			s := simulate(t, p, 2*float64(seed), trials(300))
			s.requireExact(t)
			if ceiling := math.Sqrt(1 + 1/gamma); !(s.widest <= ceiling*(1+1e-9)) {
				t.Errorf("gamma %v: an interval is %v naive widths, over the ceiling of %v", gamma, s.widest, ceiling)
			}
		}
	})
}

// A factor's indicators are dependent, so the lasso often has two optimal supports. The
// pivot is uniform only if the choice between them does not depend on the response.
func TestPivotIsUniformWhereTheSolutionIsNotUnique(t *testing.T) {
	forMethods(t, []pb.Method{lasso, screenLasso, nnls, screenNNLS}, func(t *testing.T, method pb.Method) {
		g := seeded(0)
		p := g.pose(slices.Concat(g.factor(24, 4), g.factor(24, 4)), method, 7)
		if penalized(method) {
			p.options.Lambda = proto.Float64(0.2)
		}
		s := simulate(t, p, 1, trials(500))
		s.requireExact(t)
	})
}
