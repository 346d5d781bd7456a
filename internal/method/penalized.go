package method

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/activeset"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// maxWorkingPasses ends a lasso or NNLS whose working set is too small to get anywhere.
const maxWorkingPasses = 200

func defaultLambda(sigma float64, columns int64) float64 {
	return sigma * math.Sqrt(2*math.Log(float64(columns)))
}

// growWorkingSet is the lasso or NNLS on all columns. It solves on the active set
// and the columns that scored highest against the last residual, until no other can enter.
func (s *step) growWorkingSet(summary *stream.Summary) error {
	members, solution, err := s.solve(s.pool(summary))
	if err != nil {
		return err
	}
	active := slices.SortedFunc(slices.Values(members), topk.ByIndex)
	rest := summary.Boards[0].Rest
	// A column's score cannot move by more than its norm times the residual's move.
	highest := rest.Height + rest.Weight*floats.Distance(solution.Residual, s.asked.Vectors[0], 2)
	if rest.Empty() || highest < s.draft.GetLambda()*(1-polytope.Tie) || slices.EqualFunc(active, s.held, sameColumn) && s.unmoved(solution) {
		_, err := s.adoptSolution(members, solution)
		return err
	}
	if s.Pass >= maxWorkingPasses {
		return fault.New(fault.NoAnswer, "the active set was still changing after %d passes; raise --contenders", s.Pass)
	}
	s.held = active
	s.Residual(solution.Residual)
	s.askToRank(solution.Residual)
	return nil
}

// unmoved reports whether the pass ranked against this solution's residual. The
// active set alone does not tell, as its signs could have changed.
func (s *step) unmoved(solution *activeset.Solution) bool {
	return floats.Distance(solution.Residual, s.asked.Vectors[0], 2) <= 1e-8*floats.Norm(s.response, 2)
}

// solve runs the lasso or NNLS on some columns, and returns the active ones in the solution's order.
func (s *step) solve(columns []*topk.Contender) ([]*topk.Contender, *activeset.Solution, error) {
	columns = slices.SortedFunc(slices.Values(columns), topk.ByIndex)
	penalties := make([]float64, len(columns))
	for j, c := range columns {
		penalties[j] = s.draft.GetLambda() / s.Weight(c.Print.Norm)
	}
	solution, err := activeset.Solve(s.ctx, activeset.Problem{
		Columns: heldColumns{s.Space, columns}, Y: s.response, Penalties: penalties,
		NonNegative: s.nnls, MaxActive: s.selected, RefuseExactFit: s.nnls && !s.screens,
	})
	switch {
	case errors.Is(err, activeset.ErrExactFit):
		return nil, nil, fault.New(fault.NoAnswer, "non-negative least squares fits the response exactly, so it has no unique solution; "+
			"use --method screen-nnls with -k well below the number of samples")
	case errors.Is(err, activeset.ErrTooMany):
		return nil, nil, fault.New(fault.NoAnswer, "more than %d columns are active, which is the limit for %d samples; "+
			"raise --lambda, or use --method screen-lasso or screen-nnls", s.selected, s.Samples())
	case errors.Is(err, activeset.ErrNotOptimal):
		return nil, nil, fault.New(fault.NoAnswer, "the columns are too nearly dependent for a solution that passes the optimality check; "+
			"raise --lambda, lower -k, or --exclude near copies")
	case err != nil:
		return nil, nil, err
	}
	return pick(columns, solution.Active), solution, nil
}

// adoptSolution refits the active columns by least squares and keeps their signs. The
// inactive columns' conditions do not move with δ, as each direction lies in the active span.
func (s *step) adoptSolution(members []*topk.Contender, solution *activeset.Solution) (*fit, error) {
	f := s.partialFit(members, solution.QR)
	if err := s.adopt(f); err != nil {
		return nil, err
	}
	s.keepSigns(f, solution.Beta)
	return f, nil
}

// heldColumns shows contenders to the solver without widening them all.
type heldColumns struct {
	space *stream.Space
	held  []*topk.Contender
}

func (h heldColumns) Unit(j int) []float64 { return h.space.UnitColumn(h.held[j]) }

func (h heldColumns) Dots(which []int, v []float64) ([]float64, error) {
	v = slices.Clone(v)
	h.space.Residual(v) // a small residual is mostly rounding, and so not orthogonal to Z
	return h.space.Dots(pick(h.held, which), v)
}
