// Package activeset solves the lasso and non-negative least squares exactly, by
// moving columns in and out of an active set (Lawson and Hanson's method, with signs).
//
// Inference needs the exact set, which coordinate descent only approaches.
package activeset

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/method/linalg"
)

// Ways in which there is no solution to report.
var (
	ErrTooMany    = errors.New("too many columns are active")
	ErrExactFit   = errors.New("the response is fitted exactly")
	ErrNotOptimal = errors.New("the optimality conditions do not hold")
)

// Columns have unit norm. Where the solution is not unique, earlier ones are preferred.
type Columns interface {
	// Unit returns a copy of a column.
	Unit(j int) []float64
	// Dots multiplies some columns with v.
	Dots(which []int, v []float64) ([]float64, error)
}

// Problem is to minimize ½‖Y − Xβ‖² + Σ Penalties[j]·|β[j]|.
type Problem struct {
	Columns
	Y              []float64
	Penalties      []float64
	NonNegative    bool
	MaxActive      int
	RefuseExactFit bool
}

// Solution has linearly independent active columns, each with a non-zero coefficient.
type Solution struct {
	Active   []int
	Beta     []float64
	QR       *linalg.QR // of the active columns, in the same order
	Residual []float64
}

type solver struct {
	Problem
	Solution
	signs        []float64
	all          []int
	barred       []bool // active, or unable to enter until the set changes
	sizeY, sizeR float64
}

// Solve finds the solution and checks it against the optimality conditions.
func Solve(ctx context.Context, p Problem) (*Solution, error) {
	s := &solver{Problem: p, barred: make([]bool, len(p.Penalties)), sizeY: linalg.Norm(p.Y)}
	s.QR = &linalg.QR{}
	for j := range p.Penalties {
		s.all = append(s.all, j)
	}
	s.descend()
	tied, err := s.optimize(ctx)
	if err == nil {
		err = s.breakTies(ctx, tied)
	}
	if err == nil {
		err = s.verify()
	}
	return &s.Solution, err
}

// maxSteps could be used up only by rounding, as each step lowers the objective.
func (s *solver) maxSteps() int { return 1000 + len(s.all) + 50*min(len(s.all), len(s.Y)) }

// optimize lets columns in until none breaks its condition, and returns those that just meet it.
// It looks at all columns only once the worst offenders of the last such look are dealt with.
func (s *solver) optimize(ctx context.Context) ([]candidate, error) {
	var shortlist []int
	for range s.maxSteps() {
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case len(s.Active) > s.MaxActive:
			return nil, ErrTooMany
		case s.RefuseExactFit && s.sizeR <= 1e-9*s.sizeY:
			return nil, ErrExactFit
		}
		offenders, _, err := s.price(shortlist)
		if err != nil {
			return nil, err
		}
		if s.admit(offenders) {
			continue
		}
		offenders, tied, err := s.price(s.all)
		if err != nil || !s.admit(offenders) {
			return tied, err
		}
		const shortlisted = 32
		shortlist = shortlist[:0]
		for _, c := range offenders[:min(len(offenders), shortlisted)] {
			shortlist = append(shortlist, c.column)
		}
	}
	return nil, ErrNotOptimal
}

// candidate is an inactive column, the sign it would take, and by how much it breaks its condition.
type candidate struct {
	column       int
	sign, excess float64
}

// price finds the columns that break their condition, worst first, and those that just meet it.
func (s *solver) price(which []int) (offenders, tied []candidate, err error) {
	if len(which) == 0 {
		return nil, nil, nil
	}
	dots, err := s.Dots(which, s.Residual)
	if err != nil {
		return nil, nil, err
	}
	for i, j := range which {
		switch c := s.candidate(j, dots[i]); {
		case s.barred[j]:
		case c.excess > s.tolerance(j):
			offenders = append(offenders, c)
		case c.excess >= -s.tolerance(j):
			tied = append(tied, c)
		}
	}
	slices.SortStableFunc(offenders, func(a, b candidate) int { return cmp.Compare(b.excess, a.excess) })
	return offenders, tied, nil
}

func (s *solver) candidate(j int, dot float64) candidate {
	sign := 1.0
	if !s.NonNegative {
		sign = math.Copysign(1, dot)
	}
	return candidate{j, sign, sign*dot - s.Penalties[j]}
}

// tolerance is the excess that is a tie or rounding.
func (s *solver) tolerance(j int) float64 {
	return 1e-9*s.Penalties[j] + 1e-11*s.sizeR + 1e-13*s.sizeY
}

// verify checks the conditions on a residual rebuilt from the columns, not from the factorization.
func (s *solver) verify() error {
	residual, mass := slices.Clone(s.Y), s.sizeY
	for i, j := range s.Active {
		floats.AddScaled(residual, -s.Beta[i], s.Unit(j))
		mass += math.Abs(s.Beta[i])
	}
	dots, err := s.Dots(s.all, residual)
	if err != nil {
		return err
	}
	slack := func(j int) float64 { return 10*linalg.Dependent*(s.Penalties[j]+s.sizeR) + 1e-11*mass }
	for j, dot := range dots {
		if !(s.candidate(j, dot).excess <= slack(j)) {
			return ErrNotOptimal
		}
	}
	for i, j := range s.Active {
		if !(s.signs[i]*s.Beta[i] > 0 && math.Abs(dots[j]-s.signs[i]*s.Penalties[j]) <= slack(j)) {
			return ErrNotOptimal
		}
	}
	return nil
}
