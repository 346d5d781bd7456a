package family

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
)

// literal is the log-likelihood as a textbook has it, for coefficients of the columns, the covariate and an intercept.
func (s study) literal(beta []float64) (total float64) {
	linear := slices.Repeat(beta[len(beta)-1:], len(s.Y))
	for j, x := range slices.Concat(s.x, s.Covariates) {
		floats.AddScaled(linear, beta[j], x)
	}
	risks := generate(len(linear), func(i int) float64 { return math.Exp(linear[i]) })
	for i, y := range s.Y {
		if s.family == binomial {
			total += y*linear[i] - math.Log1p(risks[i])
			continue
		}
		if s.Event[i] == 0 {
			continue
		}
		var atRisk, tiedRisk, tied, place float64
		for l, other := range s.Y {
			if other >= y {
				atRisk += risks[l]
			}
			if other == y && s.Event[l] == 1 {
				if tiedRisk, tied = tiedRisk+risks[l], tied+1; l < i {
					place++
				}
			}
		}
		total += linear[i] - math.Log(atRisk-place/tied*tiedRisk)
	}
	return total
}

// literalProfile maximizes over all but the first coefficient, one at a time and by parabolas.
func (s study) literalProfile(b float64, beta []float64) float64 {
	const h = 1e-3
	beta[0] = b
	free := len(beta)
	if s.family == cox {
		free--
	}
	for moved := 1.0; moved > 1e-6; {
		moved = 0
		for j := 1; j < free; j++ {
			at := func(by float64) float64 {
				moved := slices.Clone(beta)
				moved[j] += by
				return s.literal(moved)
			}
			below, here, above := at(-h), at(0), at(h)
			step := h / 2 * (above - below) / (2*here - above - below)
			beta[j], moved = beta[j]+step, max(moved, math.Abs(step))
		}
	}
	return s.literal(beta)
}

// The law is checked against the design's formula, on a grid of literal profiles.
func TestLawIsTheDoubleSaddlepoint(t *testing.T) {
	for seed, family := range []pb.Family{binomial, cox, binomial, cox} {
		rng, step := seeded(seed), float64(seed/2)
		x := normals(rng, 90)
		if step > 0 {
			x = carriers(rng, 90, 0.2)
		}
		s := newStudy(rng, family, 0.6, x, normals(rng, 90))
		statistics, _ := s.statistics(t)
		got, beta := statistics[0], make([]float64, 4)
		const points = 81
		h := got.StdError / 6
		blur := max(step*step/12, 1/(400*got.Unit*got.Unit))
		at := func(i int) float64 { return got.Estimate + float64(i-points/2)*h }
		k := generate(points, func(i int) float64 { return -s.literalProfile(at(i), beta) })
		middle := k[points/2-1:][:3]
		if slope, curvature := (middle[2]-middle[0])/2/h, (middle[0]-2*middle[1]+middle[2])/h/h; math.Abs(slope*got.StdError) > 0.01 ||
			math.Abs(math.Sqrt(curvature)*got.StdError-1) > 0.01 {
			t.Fatalf("%v: at %v ± %v, K′ = %v and K″ = %v", family, got.Estimate, got.StdError, slope, curvature)
		}
		cdf := func(theta float64) float64 {
			var below, all float64
			for i := 1; i < points-1; i++ {
				b := at(i)
				first, second := (k[i+1]-k[i-1])/2/h+blur*b, (k[i-1]-2*k[i]+k[i+1])/h/h+blur
				mass := math.Exp(k[i]-middle[1]+blur*b*b/2-b*first+theta*first) * math.Sqrt(second)
				below, all = below+mass*min(1, max(0, 0.5-first/second/h)), all+mass
			}
			return below / all
		}
		if lower, upper := interval(got); math.Abs(cdf(lower)-0.975) > 0.001 || math.Abs(cdf(upper)-0.025) > 0.001 {
			t.Errorf("%v: the CDF is %v and %v at the interval's ends", family, cdf(lower), cdf(upper))
		}
	}
}

// With more covariates than maxNarrow and few columns, or the other way round, the model is the same.
func TestAWideModelIsRefittedAsWellAsANarrowOne(t *testing.T) {
	for seed, family := range []pb.Family{binomial, cox} {
		rng := seeded(seed)
		x := [][]float64{carriers(rng, 700, 0.03)}
		for range maxNarrow + 4 {
			x = append(x, carriers(rng, 700, 0.3))
		}
		s := newStudy(rng, family, 1, x...)
		g, err := Lookup(family).New(s.Data)
		if err != nil {
			t.Fatal(err)
		}
		design, _ := adjust.NewDesign(s.Keep, true, g.Working().Weights, s.Covariates)
		var basis [][]float64
		for _, column := range x {
			unit := make([]float64, 700)
			design.Unit(unit, block.Column{Encoding: block.Float64, Data: block.Bytes(column)})
			orthonormalize(unit, basis)
			basis = append(basis, unit)
		}
		all := g.(*regression).fit(t.Context(), &Fit{Design: design}, basis)
		ends := func() []float64 {
			p := newProfile(g.(*regression), all, generate(len(x), func(j int) float64 { return float64(max(0, 1-j)) }))
			statistic, _ := p.statistic(t.Context(), Slope{Lower: -inf, Upper: inf}, 1, 0)
			lower, upper := interval(statistic)
			return []float64{lower, upper}
		}
		wide, guided := ends(), all.guide != nil
		if all.guide = nil; !guided || !floats.EqualApprox(wide, ends(), 0.02) {
			t.Errorf("%v: %v, want %v", family, wide, ends())
		}
	}
}

func TestSeparation(t *testing.T) {
	for _, family := range []pb.Family{binomial, cox} {
		rng := seeded(1)
		s := newStudy(rng, family, 0, make([]float64, 300), normals(rng, 300))
		outcomes := s.Y
		if family == cox {
			outcomes = s.Event
		}
		without := func(i int) float64 { return (1 - outcomes[i]) * math.Floor(rng.Float64()+0.1) }

		s.x[0] = generate(300, without)
		got, codes := s.statistics(t)
		if lower, upper := interval(got[0]); !slices.Equal(codes, []fault.Code{fault.Separation}) || !(-50 < lower && lower < got[0].Estimate && upper < -0.5) {
			t.Errorf("%v: no carrier has the outcome, but %v (%v to %v) with %v", family, got[0].Estimate, lower, upper, codes)
		}
		if got[1].Blank || got[1].StdError > 0.2 {
			t.Errorf("%v: the other column has %+v", family, got[1])
		}

		s.x[1] = generate(300, func(i int) float64 { return s.x[0][i] * float64(i%2) })
		if got, codes = s.statistics(t); !got[1].Blank || !slices.Contains(codes, fault.SeparatedAlready) {
			t.Errorf("%v: a column within the other's carriers has %+v with %v", family, got[1], codes)
		}

		s.x, s.Covariates = [][]float64{normals(rng, 300)}, [][]float64{s.x[0]}
		if got, codes = s.statistics(t); got[0].Blank || got[0].StdError > 0.2 || !slices.Equal(codes, []fault.Code{fault.CovariatesSeparate}) {
			t.Errorf("%v: a batch without the outcome gives %+v with %v", family, got[0], codes)
		}

		s.x[0] = generate(300, func(i int) float64 { return s.Covariates[0][i] * float64(i%2) })
		if got, codes = s.statistics(t); !got[0].Blank || got[0].StdError != inf {
			t.Errorf("%v: a column within that batch has %+v with %v", family, got[0], codes)
		}
	}
}

func TestOutcomesThatAllowNoFit(t *testing.T) {
	for words, change := range map[string]func(*study){
		"none of the usable samples has an event": func(s *study) { clear(s.Event) },
		"is negative (-1) at sample 4":            func(s *study) { s.Y[3] = -1 },
		"values from 0 to 3":                      func(s *study) { s.Event[0] = 3 },
		"two values":                              func(s *study) { s.family = binomial },
		"decide the outcome":                      func(s *study) { s.family, s.Y, s.Covariates = binomial, s.Event, [][]float64{s.Event} },
	} {
		rng := seeded(0)
		s := newStudy(rng, cox, 0, normals(rng, 50))
		change(&s)
		if _, err := Lookup(s.family).New(s.Data); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func TestOtherCodesOfAnOutcomeAreNamed(t *testing.T) {
	for _, family := range []pb.Family{binomial, cox} {
		rng := seeded(2)
		s := newStudy(rng, family, 1, normals(rng, 80))
		want, _ := s.statistics(t)
		if floats.AddConst(1, s.Event); family == binomial {
			floats.AddConst(1, s.Y)
		}
		if got, codes := s.statistics(t); got[0].Estimate != want[0].Estimate || !slices.Equal(codes, []fault.Code{fault.ResponseCoded}) {
			t.Errorf("%v: %v with %v, want %v", family, got[0].Estimate, codes, want[0].Estimate)
		}
	}
}

func TestGridOfAColumn(t *testing.T) {
	rounded := func(v float64) float64 { return float64(float32(v)) }
	for _, c := range []struct {
		values []float64
		want   float64
	}{
		{[]float64{0, 2, math.NaN(), 1}, 1},
		{[]float64{0, 2, 2, 0}, 2},
		{[]float64{3, 0, 5, 0}, 1},
		{[]float64{rounded(-0.31), rounded(1.09), rounded(2.49), rounded(-0.31)}, 1.4},
		{[]float64{0, 1, 70000, 12}, 1},
		{[]float64{0, 1, math.Sqrt2, math.Pi}, 0},
		{[]float64{-0.3, 0.1, 0.55, 999999}, 0},
		{[]float64{-0.3, 0.1, 0.55, -999999}, 0},
		{[]float64{0, rounded(0.37), rounded(0.37 * 2), rounded(0.37 * 811)}, 0.37},
		{[]float64{1e6, 1e6 + 1, 1e6 + math.Sqrt2, 1e6 + math.Pi}, 0},
	} {
		if got := gridOf(slices.Clone(c.values), []bool{true, true, true, true}); math.Abs(got-c.want) > 1e-6 {
			t.Errorf("%v: got %v, want %v", c.values, got, c.want)
		}
	}
}

// The linear predictor spans thousands, far beyond what exp can hold.
func TestAnOverwhelmingHazardRatioIsFinite(t *testing.T) {
	for _, slope := range []float64{20, 300} {
		rng := seeded(3)
		s := newStudy(rng, cox, 0, normals(rng, 2000))
		for i, x := range s.x[0] {
			s.Y[i] = 10 - x + math.Log(rng.ExpFloat64())/slope
		}
		s.Event = slices.Repeat([]float64{1}, 2000)
		got, codes := s.statistics(t)
		if lower, upper := interval(got[0]); len(codes) > 0 || !(0.8*slope < lower && lower < slope*1.05 && slope*0.95 < upper && upper < 1.2*slope) {
			t.Errorf("a slope of %v gives %v (%v to %v) with %v", slope, got[0].Estimate, lower, upper, codes)
		}
	}
}

func TestNoiseBesideColumnsThatSeparateCompletelyIsBlank(t *testing.T) {
	for seed := range 10 {
		rng := seeded(seed)
		s := newStudy(rng, binomial, 0, normals(rng, 150), normals(rng, 150), normals(rng, 150))
		s.Y = generate(150, func(i int) float64 { return max(0, math.Copysign(1, s.x[0][i]+s.x[1][i])) })
		if got, _ := s.statistics(t); got[0].Blank || got[1].Blank || !got[2].Blank {
			t.Errorf("seed %d: got %+v", seed, got)
		}
	}
}

func TestOneHugeCellIsNotSeparation(t *testing.T) {
	rng := seeded(5)
	s := newStudy(rng, binomial, 1, normals(rng, 400))
	first := slices.Index(s.Y, 1)
	s.x[0][first] = 100
	want, _ := s.statistics(t)
	s.x[0][first] = 1e5
	got, codes := s.statistics(t)
	if lower, upper := interval(got[0]); len(codes) > 0 || math.Abs(got[0].Estimate/want[0].Estimate-1) > 1e-3 || !(0.5 < lower && upper < 1.6) {
		t.Errorf("got %v (%v to %v) with %v, want %v", got[0].Estimate, lower, upper, codes, want[0].Estimate)
	}
}
