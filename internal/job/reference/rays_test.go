package reference

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/noise"
)

func (p problem) byColumn() problem {
	return p.with(func(o *pb.Options) {
		o.Condition, o.Target, o.NoStandardize = pb.Condition_CONDITION_COLUMN, pb.Target_TARGET_UNSPECIFIED, false
	})
}

func (p problem) byThreshold(threshold float64) problem {
	return p.byColumn().with(func(o *pb.Options) { o.K, o.Contenders, o.Threshold = nil, nil, &threshold })
}

// chosen selects from scratch, by sorting.
func chosen(a *adjusted, y []float64, r *pb.Result) []int {
	scores := dots(a.x, y)
	if r.Threshold == nil {
		return pick(a.index, largest(scores, int(r.GetK()), 1e-14*norm(y)))
	}
	cut := -r.Sigma * mathext.NormalQuantile(*r.Threshold/2)
	return pick(a.index, slices.DeleteFunc(upTo(len(scores)), func(j int) bool { return math.Abs(scores[j]) < cut }))
}

// crossRays moves each estimate just inside and just outside both of its rays, and selects again. It counts the ties.
func crossRays(t *testing.T, p problem, r *pb.Result) (ties int) {
	t.Helper()
	a := adjust(p)
	y := a.y
	if r.Randomize != nil {
		y = a.z.residual(plus(y, r.Sigma*math.Sqrt(*r.Randomize), noise.Normal(r.GetSeed(), len(y))))
	}
	if want := chosen(a, y, r); !slices.Equal(selection(r), want) || !r.Exact {
		t.Fatalf("%v: selected %v, want %v", p, selection(r), want)
	}
	for _, c := range r.Coefficients {
		j := slices.Index(a.index, int(c.Index))
		bounded := floats.Dot(a.x[j], y) / a.scale[j]
		kept := func(estimate float64) bool {
			moved := plus(y, (estimate-bounded)*a.scale[j], a.x[j])
			if r.Threshold != nil {
				return slices.Contains(chosen(a, moved, r), int(c.Index))
			}
			// No allowance for ties: far out, a near copy's score stays within it for a long way.
			scores := dots(a.x, moved)
			ahead := slices.DeleteFunc(slices.Clone(scores), func(score float64) bool { return math.Abs(score) <= math.Abs(scores[j]) })
			return len(ahead) < int(r.GetK())
		}
		own, outwards := c.VLower, 1.0
		if bounded < 0 {
			own, outwards = c.VUpper, -1
		}
		if c.VMirror == nil || !math.IsInf(c.VUpper-c.VLower, 0) || math.IsInf(c.CiUpper-c.CiLower, 0) {
			t.Fatalf("%v: %v lacks two rays or a finite interval", p, c)
		}
		for end, outwards := range map[float64]float64{own: outwards, *c.VMirror: -outwards} {
			if step := outwards * 1e-4 * (c.StdError + math.Abs(end)); !kept(end+step) || !kept(end+1e4*step) || kept(end-step) || kept(end/2) {
				t.Fatalf("%v: the selection of %v does not change at %v", p, c, end)
			}
		}
		if math.Abs(own-bounded) < 1e-9*c.StdError {
			ties++
		}
	}
	return ties
}

func TestAColumnIsSelectedExactlyOnItsRays(t *testing.T) {
	hits := 0
	for seed := range trials(40) {
		g := seeded(seed)
		p := g.messy(screen).byColumn().withContenders(g.between(8, 12))
		for range 4 { // near copies, the first of them of a winner
			j := int(p.run(t).Coefficients[0].Index)
			p.x = append(p.x, plus(p.x[j], math.Pow(10, -1-3*g.Float64()), g.normal(len(p.y))))
		}
		if seed%3 == 0 {
			p = p.randomized(0.25)
		}
		if seed%4 == 0 {
			p.options.Sigma = nil
		}
		got := p.mustRunOn(t, shuffled{p.matrix(block.Float64, 7), g})
		crossRays(t, p, got)
		requireSame(t, p, p.withContenders(500).run(t), got)

		p = p.byThreshold(0.05)
		got = p.run(t)
		crossRays(t, p, got)
		if hits += len(got.Coefficients); got.Passes > 1 && (p.options.Sigma != nil || got.Randomize == nil) {
			t.Fatalf("%v: %d passes", p, got.Passes)
		}
	}
	if hits < 100 {
		t.Errorf("only %d columns passed a threshold", hits)
	}
}

func TestRaysWithTiesAndManyDuplicates(t *testing.T) {
	ties := 0
	for seed := range trials(10) {
		g := seeded(seed)
		p := g.pose(g.genotypes(24, 600, 0.04), screen, 4).byColumn().withContenders(6)
		p.y = generate(24, func() float64 { return float64(g.IntN(2)) })
		ties += crossRays(t, p, p.mustRunOn(t, p.matrix(block.Genotype, 50)))
	}
	if ties < 5 {
		t.Errorf("only %d estimates sat on a limit", ties)
	}
}

func TestSelectingEveryColumnGivesTheNaiveInterval(t *testing.T) {
	g := seeded(0)
	p := g.pose(g.correlated(30, 6, 0.5), screen, 6).byColumn()
	p.x = append(p.x, scaled(-2, p.x[3]))
	for _, p := range []problem{p, p.randomized(0.25)} {
		for _, c := range p.run(t).Coefficients {
			if within := 1e-9 * c.StdError; c.VMirror != nil || !near(c.CiLower, c.NaiveLower, within) || !near(c.CiUpper, c.NaiveUpper, within) {
				t.Errorf("%v: %v", p, c)
			}
		}
	}
}

func TestPivotOnTwoRaysIsUniform(t *testing.T) {
	for seed, strength := range []float64{0, 3} {
		g := seeded(seed)
		p := g.pose(g.correlated(20, 60, 0.6), screen, 3).byColumn().withContenders(10)
		p.x = append(p.x, p.x[:10]...)
		p.x = append(p.x, plus(p.x[11], 1e-3, g.normal(20)))
		for _, p := range []problem{p, p.randomized(0.25)} {
			s := simulate(t, p, strength, trials(500))
			s.requireExact(t)
			if strength == 0 && s.naiveCovered > 0.8 {
				t.Errorf("z intervals cover %v of the time, so this design tests little", s.naiveCovered)
			}
		}
	}
}

// Which of a threshold's hits is drawn must not depend on their number, so one column is followed.
func TestPivotPastAThresholdIsUniform(t *testing.T) {
	g := seeded(0)
	p := g.pose(g.correlated(20, 1, 0), screen, 1).byThreshold(0.4)
	for _, p := range []problem{p, p.randomized(0.25)} {
		s := simulate(t, p, 1.5, trials(800))
		s.requireExact(t)
	}
}
