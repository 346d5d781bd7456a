package truncgauss

import (
	"math"
	"math/rand/v2"
	"testing"
)

// randomLaw is log-concave if it shifts; one that tilts has kinks either way.
func randomLaw(rng *rand.Rand) *Law {
	law := &Law{Tilts: rng.IntN(2) == 0}
	arc := Arc{From: -4, Slope: 4}
	for range 1 + rng.IntN(12) {
		arc.Curvature = logUniform(rng, 0.2, 5)
		law.Arcs = append(law.Arcs, arc)
		width := logUniform(rng, 0.05, 2)
		arc.From, arc.Slope = arc.From+width, arc.Slope-width*arc.Curvature
		if law.Tilts {
			arc.Slope += 0.2 * rng.NormFloat64()
		}
	}
	return law
}

// randomPieces has limits on a grid of eighths, which the brute-force sum respects.
func randomPieces(rng *rand.Rand, law *Law) Pivot {
	reach := func() float64 { return float64(1+rng.IntN(24)) / 8 }
	p := Pivot{Law: law, Lower: -reach(), Upper: reach()}
	switch rng.IntN(4) {
	case 0:
		p.Upper, p.Mirror = inf, p.Lower-reach()
	case 1:
		p.Lower, p.Mirror = -inf, p.Upper+reach()
	case 2:
		p.Upper = inf
	}
	if rng.IntN(2) == 0 {
		p.Gamma = logUniform(rng, 0.01, 4)
		p.Noise = rng.NormFloat64() * math.Sqrt(p.Gamma)
	}
	return p
}

// summedOdds integrates the slope, and then the density, on a fine grid.
func summedOdds(p Pivot, mean float64) float64 {
	const step, steps = 1.0 / 512, 60 * 512
	law := p.Law
	if law == nil {
		law = normal
	}
	slope := func(t float64) float64 {
		tilt := mean
		if !law.Tilts {
			t, tilt = t-mean, 0
		}
		arc := law.Arcs[0]
		for _, later := range law.Arcs {
			if later.From <= t {
				arc = later
			}
		}
		return tilt + arc.Slope - arc.Curvature*(t-arc.From)
	}
	below := func(t, limit float64) float64 { return math.Erfc((t-p.Noise-limit)/math.Sqrt(2*p.Gamma)) / 2 }
	above := func(t, limit float64) float64 { return math.Erfc((limit+p.Noise-t)/math.Sqrt(2*p.Gamma)) / 2 }
	allowed := func(t float64) float64 {
		chance := above(t, p.Lower) - above(t, p.Upper)
		if t > p.Upper {
			chance = below(t, p.Upper) - below(t, p.Lower)
		}
		if p.Mirror > 0 {
			return chance + above(t, p.Mirror)
		} else if p.Mirror < 0 {
			return chance + below(t, p.Mirror)
		}
		return chance
	}
	mass := func(side float64) (sum float64) {
		height := side * step / 2 * slope(side*step/4)
		for i := range steps {
			t := side * step * (float64(i) + 0.5)
			sum += math.Exp(height) * allowed(t)
			height += side * step * slope(t+side*step/2)
		}
		return sum
	}
	return math.Log(mass(-1) / mass(1))
}

func TestAnyLawAndPiecesMatchAPlainSum(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 0))
	for i := range 120 {
		p, mean := randomPieces(rng, randomLaw(rng)), 3*rng.Float64()-1.5
		if i%4 == 0 {
			p.Law = nil
		}
		if got, want := p.logOdds(mean), summedOdds(p, mean); !(math.Abs(got-want) < 1e-3) {
			t.Fatalf("%+v with %+v at %v: log odds %v, want %v", p, p.Law, mean, got, want)
		}
	}
}

func TestEveryLawGivesAFiniteMonotonePivot(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 0))
	for range 200 {
		p, previous := randomPieces(rng, randomLaw(rng)), inf
		for u := -12.0; u < 12; u += 0.2 {
			odds := p.logOdds(math.Sinh(u))
			if math.IsInf(odds, 0) || !(odds <= previous+1e-10*(1+math.Abs(odds))) {
				t.Fatalf("%+v with %+v at %v: log odds %v after %v", p, p.Law, math.Sinh(u), odds, previous)
			}
			previous = odds
		}
		lower, upper := exactly(p).Interval(0.9)
		if !near(exactly(p).PValue(lower), 0.1, 1e-7) || !near(exactly(p).PValue(upper), 0.1, 1e-7) || lower >= upper {
			t.Fatalf("%+v with %+v: interval %v, %v", p, p.Law, lower, upper)
		}
		for _, mean := range []float64{-inf, -1e300, -1e99, 1e99, 1e300, inf} {
			if odds := p.logOdds(mean); !(odds*mean < 0) {
				t.Fatalf("%+v with %+v at %v: log odds %v", p, p.Law, mean, odds)
			}
		}
	}
}

// On the edge of a ray the CDF is the mirror's share of the mass, which the mean does move.
func TestATieBetweenTwoRaysIsFinite(t *testing.T) {
	p := Pivot{Upper: inf, Mirror: -8}
	lower, upper := exactly(p).Interval(0.95)
	median, _ := p.Median()
	if !near(median, -4, 1e-9) || !near(lower+upper, -8, 1e-9) || !(upper-lower < 2) || !near(exactly(p).PValue(-4), 1, 1e-9) {
		t.Errorf("interval %v, %v and median %v", lower, upper, median)
	}
}

func TestMeanOfUndoesATilt(t *testing.T) {
	law := &Law{Tilts: true, Arcs: []Arc{{-2, 5, 4}, {-1, 1, 1}, {2, -2, 3}}}
	for at, want := range map[float64]float64{0: 0, 1: 1, 3: 5, -0.5: -0.5, -4: -13, inf: inf} {
		if got := law.MeanOf(at); got != want {
			t.Errorf("at %v: got %v, want %v", at, got, want)
		}
	}
}
