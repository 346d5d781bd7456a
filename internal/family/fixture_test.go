package family

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/truncgauss"
)

const (
	binomial = pb.Family_FAMILY_BINOMIAL
	cox      = pb.Family_FAMILY_COX
)

var inf = math.Inf(1)

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 6)) }

func generate(n int, value func(i int) float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = value(i)
	}
	return v
}

func normals(rng *rand.Rand, n int) []float64 {
	return generate(n, func(int) float64 { return rng.NormFloat64() })
}

func carriers(rng *rand.Rand, n int, share float64) []float64 {
	x := generate(n, func(int) float64 { return math.Floor(rng.Float64() + share) })
	x[rng.IntN(n)] = 1
	return x
}

// study is a response and the columns of one model.
type study struct {
	Data
	family pb.Family
	x      [][]float64
}

// newStudy has one covariate, and a slope on the first column. Times are rounded, so that some tie.
func newStudy(rng *rand.Rand, family pb.Family, slope float64, x ...[]float64) study {
	n := len(x[0])
	s := study{family: family, x: x, Data: Data{Keep: slices.Repeat([]bool{true}, n), Intercept: true, Covariates: [][]float64{normals(rng, n)}}}
	s.Y = generate(n, func(i int) float64 {
		linear := slope*x[0][i] + s.Covariates[0][i]/2
		switch family {
		case binomial:
			return math.Floor(rng.Float64() + 1/(1+math.Exp(1-linear)))
		case cox:
			time, censored := rng.ExpFloat64()/math.Exp(linear), rng.ExpFloat64()
			s.Event = append(s.Event, max(0, math.Copysign(1, censored-time)))
			return math.Round(200 * min(time, censored))
		default:
			return linear + math.Exp(rng.NormFloat64())
		}
	})
	return s
}

// statistics is for the regression on all the columns, as if chosen from 10,000.
func (s study) statistics(t *testing.T) ([]Statistic, []fault.Code) {
	t.Helper()
	family, err := Lookup(s.family).New(s.Data)
	if err != nil {
		t.Fatal(err)
	}
	working := family.Working()
	design, _ := adjust.NewDesign(s.Keep, s.Intercept, working.Weights, s.Covariates)
	f := &Fit{Design: design, Y: slices.Clone(working.Response), Sigma: 1, Columns: 10_000}
	f.Weigh(f.Y)
	if f.Residual(f.Y); !Lookup(s.family).Likelihood {
		f.Sigma = floats.Norm(f.Y, 2) / math.Sqrt(float64(f.Kept()))
	}
	var units, directions [][]float64
	var norms []float64
	for _, x := range s.x {
		column, unit := block.Column{Encoding: block.Float64, Data: block.Bytes(x)}, make([]float64, len(x))
		f.Members, norms, units = append(f.Members, column), append(norms, f.Unit(unit, column)), append(units, unit)
		f.Scores, f.Basis = append(f.Scores, floats.Dot(unit, f.Y)), append(f.Basis, slices.Clone(unit))
		orthonormalize(f.Basis[len(f.Basis)-1], f.Basis[:len(f.Basis)-1])
	}
	for j, unit := range units {
		var others [][]float64
		for _, other := range slices.Concat(units[:j], units[j+1:], units[j:j+1]) {
			other = slices.Clone(other)
			orthonormalize(other, others)
			others = append(others, other)
		}
		own := others[len(others)-1]
		directions = append(directions, own)
		f.Slopes = append(f.Slopes, Slope{
			Terms: []Term{{j, 1}}, Spread: 1 / (norms[j] * floats.Dot(own, unit)), Along: floats.Dot(own, f.Y), Coordinates: inBasis(f.Basis, own), Lower: -inf, Upper: inf,
		})
	}
	f.Direction = func(j int) []float64 { return directions[j] }
	statistics, warnings, err := family.Statistics(t.Context(), f)
	if err != nil {
		t.Fatal(err)
	}
	var codes []fault.Code
	for _, w := range slices.Concat(working.Warnings, warnings) {
		codes = append(codes, w.Code)
	}
	return statistics, codes
}

// interval is at 95%, with no selection.
func interval(s Statistic) (lower, upper float64) {
	pivot := truncgauss.Pivot{Law: s.Law, Lower: -inf, Upper: inf}
	lower, upper = truncgauss.Envelope{Outer: pivot, Inner: pivot}.Interval(0.95)
	return s.Centre + lower*s.Unit, s.Centre + upper*s.Unit
}
