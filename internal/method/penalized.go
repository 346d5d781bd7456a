package method

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method/activeset"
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
	board, lambda := summary.Boards[0], s.draft.GetLambda()
	moved := floats.Distance(solution.Residual, s.asked.Vectors[0], 2)
	// A column's score cannot move by more than its norm times the residual's move.
	proven := board.Rest.Empty() || board.Rest.Height+board.Rest.Weight*moved < lambda*(1-polytope.Tie)
	// The same columns could have other signs, which would move the residual.
	checked := slices.EqualFunc(active, s.held, sameColumn) && moved <= 1e-8*floats.Norm(s.response, 2)
	if proven || checked && !tiesOverflow(board, active, lambda) {
		_, err := s.adoptSolution(members, solution)
		return err
	}
	keep := s.contenders + len(active) // the active columns will take places too
	if checked {
		keep = max(keep, 4*s.asked.Rankings[0].Keep)
	}
	switch {
	case checked && s.asked.Rankings[0].Keep >= s.workingSet:
		return fault.New(fault.NoAnswer, "more than %d columns tie for a place in the fit; raise `contenders`, or use `randomize=0.25`", s.workingSet)
	case s.Pass >= maxWorkingPasses:
		return fault.New(fault.NoAnswer, "the active set was still changing after %d passes; raise `contenders`", s.Pass)
	}
	s.held = active
	s.Residual(solution.Residual)
	s.askToRank(solution.Residual, min(keep, s.workingSet))
	return nil
}

// tiesOverflow reports whether a column that missed the board could give an equally
// good solution with lower indices. The board has the first of those that score λ.
func tiesOverflow(board topk.Board, active []*topk.Contender, lambda float64) bool {
	return len(active) > 0 && board.Rest.Height >= lambda*(1-2*polytope.Tie) &&
		board.Best[len(board.Best)-1].Index < active[len(active)-1].Index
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
			"use `method=screen-nnls` with `k` well below the number of samples")
	case errors.Is(err, activeset.ErrTooMany):
		return nil, nil, fault.New(fault.NoAnswer, "more than %d columns are active, which is the limit for %d samples; "+
			"raise `lambda`, or use `method=screen-lasso` or screen-nnls", s.selected, s.Samples())
	case errors.Is(err, activeset.ErrNotOptimal):
		return nil, nil, fault.New(fault.NoAnswer, "the columns are too nearly dependent for a solution that passes the optimality check; "+
			"raise `lambda`, lower `k`, or `exclude` near copies")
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
