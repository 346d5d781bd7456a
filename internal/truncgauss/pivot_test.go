package truncgauss

import (
	"math"
	"math/rand/v2"
	"testing"
)

const z975 = 1.959963984540054

var inf = math.Inf(1)

func logUniform(rng *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, rng.Float64())
}

// randomPivots alternates between exact and randomized pivots, with limits from 1e-15 away to infinite.
func randomPivots(seed uint64, count int) []Pivot {
	rng := rand.New(rand.NewPCG(seed, 0))
	reach := func() float64 {
		return []float64{inf, logUniform(rng, 1e-15, 1e6), logUniform(rng, 0.01, 10)}[rng.IntN(3)]
	}
	pivots := make([]Pivot, count)
	for i := range pivots {
		pivots[i] = Pivot{Lower: -reach(), Upper: reach()}
		if i%2 == 1 {
			pivots[i].Gamma = logUniform(rng, 1e-4, 1e4)
			pivots[i].Noise = 3 * rng.NormFloat64() * math.Sqrt(pivots[i].Gamma)
		}
	}
	return pivots
}

func TestTailsAreFiniteMonotoneAndSumToOne(t *testing.T) {
	for _, p := range randomPivots(1, 400) {
		previous := inf
		for u := -14.6; u < 14.7; u += 0.1 {
			mean := math.Sinh(u) // past 1e6 each way
			logCDF, logSurvival := p.LogTails(mean)
			odds := logCDF - logSurvival
			if math.IsInf(odds, 0) || !(odds <= previous+1e-13) || math.Abs(math.Exp(logCDF)+math.Exp(logSurvival)-1) > 1e-14 {
				t.Fatalf("%+v at %v: tails %v, %v after log odds %v", p, mean, logCDF, logSurvival, previous)
			}
			previous = odds
		}
	}
}

func TestCDFFallsAsALimitRises(t *testing.T) {
	for _, p := range randomPivots(2, 1000) {
		lowerUp, upperUp := p, p
		lowerUp.Lower, upperUp.Upper = max(p.Lower/2, -3), p.Upper*2
		for _, mean := range []float64{-40, -1, 0, 2, 1e3} {
			before := p.logOdds(mean)
			if after := max(lowerUp.logOdds(mean), upperUp.logOdds(mean)); !(after <= before+1e-10*(1+math.Abs(before))) {
				t.Fatalf("%+v at %v: log odds rose from %v to %v", p, mean, before, after)
			}
		}
	}
}

func TestRootsUndoTheTails(t *testing.T) {
	for i, p := range randomPivots(3, 3000) {
		level := []float64{0.01, 0.5, 0.9, 0.95, 1 - 1e-12}[i%5]
		lower, upper := exactly(p).Interval(level)
		median, ok := p.Median()
		_, above := p.LogTails(lower)
		below, _ := p.LogTails(upper)
		half, _ := p.LogTails(median)
		tail := math.Log((1 - level) / 2)
		if !ok || !near(above, tail, 1e-9) || !near(below, tail, 1e-9) || !near(half, -math.Ln2, 1e-9) {
			t.Fatalf("%+v at level %v: tails %v, %v, %v at %v, %v, %v", p, level, above, half, below, lower, median, upper)
		}
		if got := exactly(p).PValue(upper); !near(got, 1-level, 1e-8) {
			t.Fatalf("%+v: p = %v at the end of the %v interval", p, got, level)
		}
	}
}

func TestWidthLiesBetweenNaiveAndTheCeiling(t *testing.T) {
	for _, p := range randomPivots(4, 3000) {
		lower, upper := exactly(p).Interval(0.95)
		ratio := (upper - lower) / (2 * z975)
		if !(ratio >= 1-1e-9 && ratio <= math.Sqrt(1+1/p.Gamma)*(1+1e-9)) {
			t.Fatalf("%+v: %v naive widths", p, ratio)
		}
	}
}

func TestNoLimitsGiveTheZTest(t *testing.T) {
	for _, gamma := range []float64{0, 0.25} {
		e := exactly(Pivot{Lower: -inf, Upper: inf, Gamma: gamma, Noise: gamma})
		if lower, upper := e.Interval(0.95); !near(lower, -z975, 1e-14) || !near(upper, z975, 1e-14) {
			t.Errorf("gamma %v: interval %v, %v", gamma, lower, upper)
		}
		for _, z := range []float64{0, 1, 9, 37} {
			if got, want := e.PValue(-z), math.Erfc(z/math.Sqrt2); !near(got, want, 1e-12) {
				t.Errorf("gamma %v, z %v: p = %v, want %v", gamma, z, got, want)
			}
		}
	}
}

// Close to one limit the estimate is exponential, and the ends have a closed form.
func TestEndsFarOut(t *testing.T) {
	for _, gap := range []float64{1e-10, 1e-15, 1e-100, 1e-300} {
		lower, upper := exactly(Pivot{Lower: -gap, Upper: 2}).Interval(0.95)
		if !near(lower, math.Log(0.025)/gap, 1e-10) || !near(upper, math.Log(0.975)/gap, 1e-10) {
			t.Errorf("gap %v: interval %v, %v", gap, lower, upper)
		}
	}
}

func TestTies(t *testing.T) {
	open := Pivot{Lower: -1, Upper: 1}
	for _, tie := range []Pivot{{Upper: 1}, {Lower: -1}, {}} {
		for _, e := range []Envelope{exactly(tie), {Outer: open, Inner: tie}} {
			if lower, upper := e.Interval(0.9); lower != -inf || upper != inf || e.PValue(3) != 1 {
				t.Errorf("%+v: interval %v, %v and p = %v", e, lower, upper, e.PValue(3))
			}
		}
		if _, ok := tie.Median(); ok {
			t.Errorf("%+v has a median", tie)
		}
	}
}

// Equal limits fix the randomized estimate, given which the estimate is normal.
func TestRandomizedTieReachesTheCeiling(t *testing.T) {
	p := Pivot{Gamma: 0.25, Noise: 0.3}
	lower, upper := exactly(p).Interval(0.95)
	middle, half := -p.Noise/p.Gamma, z975*math.Sqrt(5)
	if !near(lower, middle-half, 1e-10) || !near(upper, middle+half, 1e-10) {
		t.Errorf("interval %v, %v, want %v +- %v", lower, upper, middle, half)
	}
}

func TestExtremesGiveNoNaN(t *testing.T) {
	sizes := []float64{0, 5e-324, 1e-200, 1e-15, 1, 1e15, 1e160, math.MaxFloat64, inf}
	for _, gamma := range []float64{0, 1e-12, 1, 1e12} {
		for _, below := range sizes {
			for _, above := range sizes {
				p := Pivot{Lower: -below, Upper: above, Gamma: gamma, Noise: math.Sqrt(gamma)}
				if lower, upper := exactly(p).Interval(0.95); !(lower <= upper) {
					t.Errorf("%+v: interval %v, %v", p, lower, upper)
				}
				for _, size := range sizes {
					if left, right := p.logOdds(-size), p.logOdds(size); !(left >= right-1e-9) {
						t.Errorf("%+v at -+%v: log odds %v, %v", p, size, left, right)
					}
				}
			}
		}
	}
}

func TestEnvelopeContainsEveryPivotInIt(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	shrink := func(p Pivot) Pivot {
		p.Lower, p.Upper = max(p.Lower, -9)*rng.Float64(), min(p.Upper, 9)*rng.Float64()
		return p
	}
	for _, outer := range randomPivots(5, 1000) {
		truth := shrink(outer)
		e := Envelope{Outer: outer, Inner: shrink(truth)}
		lower, upper := e.Interval(0.9)
		trueLower, trueUpper := exactly(truth).Interval(0.9)
		slack, mean := 1e-9*(trueUpper-trueLower), 4*rng.NormFloat64()
		if lower > trueLower+slack || upper < trueUpper-slack || e.PValue(mean) < exactly(truth).PValue(mean)*(1-1e-9) {
			t.Fatalf("%+v gives %v, %v; %+v gives %v, %v", e, lower, upper, truth, trueLower, trueUpper)
		}
		if !near(e.PValue(lower), 0.1, 1e-8) || !near(e.PValue(upper), 0.1, 1e-8) {
			t.Fatalf("%+v: p = %v and %v at the interval's ends", e, e.PValue(lower), e.PValue(upper))
		}
	}
}

func BenchmarkInterval(b *testing.B) {
	for name, p := range map[string]Pivot{
		"exact":           {Lower: -0.3, Upper: 2},
		"exact-near-tie":  {Lower: -1e-12, Upper: 2},
		"randomized":      {Lower: -0.3, Upper: 2, Gamma: 0.25, Noise: 0.2},
		"randomized-weak": {Lower: -0.3, Upper: 2, Gamma: 1e-4, Noise: 0.01},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				exactly(p).Interval(0.95)
			}
		})
	}
}
