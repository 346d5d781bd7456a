package reference

import (
	"math"
	"slices"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
)

func TestEnvelopeContainsTheExactInterval(t *testing.T) {
	forMethods(t, []pb.Method{screen, screenLasso, screenNNLS}, func(t *testing.T, method pb.Method) {
		runs := map[bool]int{}
		for seed := range trials(120) {
			g := seeded(seed)
			p := g.messy(method)
			if seed%4 == 0 {
				p = g.rareVariants(method, 30, 60, 200)
			}
			if seed%3 == 0 {
				p = p.randomized(0.25)
			}
			exact := p.run(t)
			p = p.withContenders(int(p.options.GetK()) + g.IntN(50))
			p.options.OnePass = true
			got := p.run(t)
			runs[got.Exact]++
			if got.Passes != 1 || !slices.Equal(selection(got), selection(exact)) {
				t.Fatalf("%v: selected %v in %d passes, want %v in 1", p, selection(got), got.Passes, selection(exact))
			}
			if got.Exact {
				requireSame(t, p, got, exact)
			}
			for _, c := range got.Coefficients {
				if want := coefficient(exact, c.Index); !contains(c, want) {
					t.Fatalf("%v:\n%v\ndoes not contain\n%v", p, c, want)
				}
			}
		}
		if runs[true] < 5 || runs[false] < 5 {
			t.Errorf("%d runs were proven exact and %d were not; want some of each", runs[true], runs[false])
		}
	})
}

func contains(outer, inner *pb.Coefficient) bool {
	atMost := func(a, b float64) bool {
		return a <= b || near(a, b, tolerance*(inner.StdError+math.Abs(b-inner.Estimate)))
	}
	return atMost(outer.CiLower, inner.CiLower) && atMost(inner.CiUpper, outer.CiUpper) &&
		atMost(outer.VLower, inner.VLower) && atMost(inner.VUpper, outer.VUpper) &&
		outer.PValue >= inner.PValue*(1-tolerance)
}
