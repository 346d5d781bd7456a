package family

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/truncgauss"
)

// The literal law sums every draw for every entry of the direction, on a fine grid.
func TestEmpiricalLawIsTheSaddlepoint(t *testing.T) {
	const n, points, h = 120, 2400, 0.02
	for seed, share := range []float64{0.01, 0.05, 0.5} {
		rng := seeded(seed)
		keep := slices.Repeat([]bool{true}, n)
		draws := standardized(generate(n, func(int) float64 { return math.Exp(rng.NormFloat64()) }), keep)
		direction := standardized(carriers(rng, n, share), keep)
		floats.Scale(1/math.Sqrt(n), direction)
		entries := map[float64]float64{}
		for _, d := range direction {
			entries[d]++
		}
		at := func(i int) float64 { return float64(i-points/2) * h }
		k := generate(points, func(i int) float64 {
			total := smoothing * smoothing * at(i) * at(i) / 2
			for d, count := range entries {
				exponents := floats.ScaleTo(make([]float64, n), at(i)*d*math.Sqrt(1-smoothing*smoothing), draws)
				total += count * (floats.LogSumExp(exponents) - math.Log(n))
			}
			return total
		})
		for _, z := range []float64{2, 4} {
			var beyond, all float64
			for i := 1; i < points-1; i++ {
				first, second := (k[i+1]-k[i-1])/2/h, (k[i-1]-2*k[i]+k[i+1])/h/h
				mass := math.Exp(k[i]-at(i)*first) * second
				beyond, all = beyond+mass*min(1, max(0, 0.5+(first-z)/second/h)), all+mass
			}
			if got, want := logTail(shapeOf(binned(draws)).law(direction, z), z), math.Log(beyond/all); math.Abs(got-want) > 0.03 {
				t.Errorf("share %v, z %v: log tail %v, want %v", share, z, got, want)
			}
		}
	}
}

func TestNormalNoiseGivesAboutTheNormalLaw(t *testing.T) {
	rng := seeded(0)
	s := newStudy(rng, pb.Family_FAMILY_EMPIRICAL, 0, normals(rng, 500), carriers(rng, 500, 0.05))
	s.Y = normals(rng, 500)
	statistics, _ := s.statistics(t)
	for _, got := range statistics {
		if lower, upper := interval(got); math.Abs((upper-lower)/(2*1.96*got.StdError)-1) > 0.03 {
			t.Errorf("%v to %v around %v ± %v", lower, upper, got.Estimate, got.StdError)
		}
	}
}

func TestAColumnBeyondDoubtDoesNotLendItsShape(t *testing.T) {
	rng := seeded(1)
	x, y := carriers(rng, 1000, 0.02), normals(rng, 1000)
	design, _ := adjust.NewDesign(slices.Repeat([]bool{true}, 1000), true, nil, nil)
	noise := func() []float64 {
		f := &Fit{Design: design, Y: slices.Clone(y), Columns: 1e4, Scores: []float64{1}}
		f.Members = []block.Column{{Encoding: block.Float64, Data: block.Bytes(x)}}
		f.Residual(f.Y)
		left, _, _ := noiseOf(t.Context(), f)
		return left
	}
	if floats.AddScaled(y, 10, x); !looksNormal(noise()) {
		t.Error("twenty carriers of a large effect are still in the noise")
	}
	x, y = make([]float64, 1000), normals(rng, 1000)
	if x[7], y[7] = 1, 30; looksNormal(noise()) {
		t.Error("one outlier was explained away by a column that it alone carries")
	}
}

func TestTheDefaultWarnsWhereTailsDiffer(t *testing.T) {
	rng := seeded(2)
	s := newStudy(rng, pb.Family_FAMILY_GAUSSIAN, 0, normals(rng, 2000))
	floats.AddScaled(s.Y, 0.25, s.x[0])
	if _, codes := s.statistics(t); len(codes) > 0 {
		t.Errorf("a dense column has %v", codes)
	}
	s.x[0] = carriers(rng, 2000, 0.005)
	s.x[0][floats.MaxIdx(s.Y)] = 1
	if _, codes := s.statistics(t); !slices.Equal(codes, []fault.Code{fault.NotNormal}) {
		t.Errorf("a rare column that carries the outlier has %v", codes)
	}
}

func TestEveryFamilysPivotIsFiniteAndMonotone(t *testing.T) {
	for seed := range 90 {
		rng, family := seeded(seed), Table[1+seed%3].Enum
		n := 20 + rng.IntN(200)
		x := [][]float64{carriers(rng, n, math.Pow(0.01, rng.Float64())/2), normals(rng, n), generate(n, func(int) float64 { return math.Exp(2 * rng.NormFloat64()) })}
		rng.Shuffle(2, func(i, j int) { x[i], x[j] = x[j], x[i] })
		statistics, _ := newStudy(rng, family, []float64{0, 1, -3, 8}[rng.IntN(4)], x...).statistics(t)
		for _, s := range statistics {
			if s.Blank {
				continue
			}
			if !s.Law.Valid() || len(s.Law.Arcs) > maxArcs || !(s.StdError > 0 && s.StdError < inf) {
				t.Fatalf("seed %d: %+v with %+v", seed, s, s.Law)
			}
			pivot := truncgauss.Pivot{Law: s.Law, Lower: -rng.ExpFloat64(), Upper: inf, Mirror: -12 * float64(seed%2), Gamma: 0.25 * float64(seed/2%2)}
			previous := inf
			for u := -8.0; u < 8; u += 0.25 {
				below, above := pivot.LogTails(math.Sinh(u))
				if odds := below - above; math.IsInf(odds, 0) || !(odds <= previous+1e-9) {
					t.Fatalf("seed %d: log odds %v after %v at %v", seed, odds, previous, math.Sinh(u))
				}
				previous = below - above
			}
		}
	}
}

func TestASmallerSigmaShrinksTheBulkButNotAnOutlier(t *testing.T) {
	keep, y := slices.Repeat([]bool{true}, 400), normals(seeded(4), 400)
	if got := floats.Norm(resized(standardized(y, keep), 1.5), 2) / 20; math.Abs(got-1) > 0.01 {
		t.Errorf("normal noise has size %v", got)
	}
	y[0] = 20
	if got, seen := resized(standardized(y, keep), 1.5)[0], 1.5*standardized(y, keep)[0]; got < 0.9*seen {
		t.Errorf("an outlier that was seen at %v is at %v", seen, got)
	}
}

func TestAStrongSkewedColumnInFewSamplesIsNoReasonToWarn(t *testing.T) {
	warned := 0
	for seed := range 40 {
		rng := seeded(seed)
		skewed := func() []float64 { return generate(60, func(int) float64 { return math.Exp(0.7 * rng.NormFloat64()) }) }
		s := newStudy(rng, pb.Family_FAMILY_GAUSSIAN, 0, skewed(), skewed(), skewed())
		s.Y = floats.AddScaledTo(s.Y, normals(rng, 60), 3, s.x[0])
		if _, codes := s.statistics(t); len(codes) > 0 {
			warned++
		}
	}
	if warned > 4 {
		t.Errorf("%d of 40 runs with normal noise warn", warned)
	}
}

// Fitting many covariates spreads an outlier, and the one column that carries it, over all other samples alike.
func TestCovariatesDoNotPutAnOutliersColumnBeyondDoubt(t *testing.T) {
	rng := seeded(6)
	s := newStudy(rng, pb.Family_FAMILY_EMPIRICAL, 0, make([]float64, 200))
	for range 40 {
		s.Covariates = append(s.Covariates, normals(rng, 200))
	}
	s.Y = normals(rng, 200)
	s.x[0][3], s.Y[3] = 1, 100
	statistics, _ := s.statistics(t)
	if got := statistics[0]; logTail(got.Law, got.Estimate/got.StdError) < math.Log(1e-4) {
		t.Errorf("one sample in 200 has a tail of %v", math.Exp(logTail(got.Law, got.Estimate/got.StdError)))
	}
}
