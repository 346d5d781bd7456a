package method

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/kernel"
	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// fit is the slopes that inference is for. With unit-norm columns, slope j is η'y
// for η = spreads[j]·directions[j], and the response moves along directions[j].
type fit struct {
	members    []*topk.Contender
	spreads    []float64
	directions [][]float64
	// coordinates holds each direction in the Q of the members; nil for marginal slopes.
	coordinates [][]float64
}

// partialFit is the regression on all members, given their factorization: η = Q R⁻ᵀ eⱼ.
func (s *step) partialFit(members []*topk.Contender, qr *linalg.QR) *fit {
	f := &fit{members: members}
	for j := range members {
		e := make([]float64, len(members))
		e[j] = 1
		eta := qr.SolveTransposed(e)
		spread := linalg.Norm(eta)
		floats.Scale(1/spread, eta)
		f.spreads, f.coordinates = append(f.spreads, spread), append(f.coordinates, eta)
		f.directions = append(f.directions, make([]float64, s.Samples()))
	}
	// Direction j has no part along the first j vectors of Q.
	const batch = 96
	for from := 0; from < len(members); from += batch {
		to := min(from+batch, len(members))
		var weights []float64
		for _, eta := range f.coordinates[from:to] {
			weights = append(weights, eta[from:]...)
		}
		kernel.Combine(f.directions[from:to], qr.Q[from:], weights)
	}
	for _, direction := range f.directions {
		s.Residual(direction) // near dependence magnifies what rounding left of Z
	}
	return f
}

// marginalFit is each member's regression on its own.
func (s *step) marginalFit(members []*topk.Contender) *fit {
	f := &fit{members: members}
	for _, c := range members {
		f.spreads, f.directions = append(f.spreads, 1), append(f.directions, s.UnitColumn(c))
	}
	return f
}

// independentFit regresses on the columns that those of lower index do not span, and returns the others.
func (s *step) independentFit(columns []*topk.Contender) (f *fit, dependent []*topk.Contender, err error) {
	columns = slices.SortedFunc(slices.Values(columns), topk.ByIndex)
	var qr linalg.QR
	kept, err := qr.Extend(s.ctx, len(columns), func(i int) []float64 { return s.UnitColumn(columns[i]) })
	if err != nil {
		return nil, nil, err
	}
	members := pick(columns, kept)
	return s.partialFit(members, &qr), without(columns, members), nil
}

// adopt makes a fit the draft's coefficients, as yet without limits.
func (s *step) adopt(f *fit) error {
	scores, err := s.Dots(f.members, s.y)
	if err != nil {
		return err
	}
	s.warnOfCopies(f, scores)
	s.draft.Coefficients, s.spreads, s.limits = nil, nil, nil
	for j, member := range f.members {
		spread := f.spreads[j] / member.Print.Norm
		c := &pb.Coefficient{
			Index: member.Index, Name: member.Name, Variant: member.Variant,
			Duplicates: stream.EncodeLabels(member.Duplicates), DuplicateCount: member.DuplicateCount,
			Score:    scores[j] * s.Weight(member.Print.Norm),
			Estimate: spread * floats.Dot(f.directions[j], s.y),
		}
		if s.options.Randomize != nil {
			c.RandomizedEstimate = new(spread * floats.Dot(f.directions[j], s.response))
		}
		s.draft.Coefficients = append(s.draft.Coefficients, c)
		s.spreads, s.limits = append(s.spreads, spread), append(s.limits, polytope.Unbounded())
	}
	return nil
}

// warnOfCopies points out selected columns that are nearly the response, or nearly each other.
func (s *step) warnOfCopies(f *fit, scores []float64) {
	// A spread this large is a variance inflation of 1e10, which takes a rounded copy or sum.
	const nearlyDependent = 1e5
	var inflated []string
	whole := linalg.Norm(s.y)
	for j, member := range f.members {
		// With one degree of freedom, every column is the response.
		if math.Abs(scores[j]) >= (1-1e-12)*whole && s.Kept()-s.Rank() > 1 {
			s.warn("Column %q is the response itself, up to its units; `exclude` it.", member.Name)
		}
		if f.spreads[j] > nearlyDependent {
			inflated = append(inflated, member.Name)
		}
	}
	if len(inflated) > 0 {
		s.warn("These columns are copies or sums of each other but for rounding, so their separate slopes mean little: %s. "+
			"`exclude` one of them, or use `target=marginal`.", list(inflated, strconv.Quote))
	}
}

// keepSigns narrows the limits so that no penalized coefficient changes sign. Along
// direction j, coefficient i moves by its spread times the cosine of the two directions.
func (s *step) keepSigns(f *fit, beta []float64) {
	cosines := make([]float64, len(beta)*len(beta))
	kernel.Dots(cosines, f.coordinates, f.coordinates)
	for j := range s.limits {
		for i, cosine := range cosines[j*len(beta):][:len(beta)] {
			line := polytope.Line{Level: math.Abs(beta[i]) / f.spreads[i], Slope: sign(beta[i]) * cosine}
			s.limits[j] = s.limits[j].Keeping(line, 1)
		}
	}
}

// sign counts 0 as positive.
func sign(v float64) float64 {
	if v < 0 {
		return -1
	}
	return 1
}

func pick[T any](items []T, which []int) []T {
	picked := make([]T, len(which))
	for i, j := range which {
		picked[i] = items[j]
	}
	return picked
}

func without(columns, unwanted []*topk.Contender) []*topk.Contender {
	drop := map[int64]bool{}
	for _, c := range unwanted {
		drop[c.Index] = true
	}
	return slices.DeleteFunc(slices.Clone(columns), func(c *topk.Contender) bool { return drop[c.Index] })
}
