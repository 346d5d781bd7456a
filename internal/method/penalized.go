package method

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/kernel"
	"github.com/screend/screend/internal/method/activeset"
	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// program is a lasso or a non-negative least squares.
type program struct {
	lambda                      float64
	nonNegative, refuseExactFit bool
}

// ranking asks for the columns that come nearest to entering, at a residual.
func (p program) ranking(residual []float64, keep int) stream.Ranking {
	ranking := stream.NewRanking(keep, linalg.Norm(residual), stream.Term{Factor: 1})
	ranking.OneSided = p.nonNegative
	return ranking
}

// solve returns the active ones of some columns, in the solution's order.
func (p program) solve(ctx context.Context, t *Task, columns []*topk.Contender) ([]*topk.Contender, *activeset.Solution, error) {
	columns = byIndex(columns)
	penalties := make([]float64, len(columns))
	for j, c := range columns {
		penalties[j] = p.lambda / t.Weight(c.Print.Norm)
	}
	solution, err := activeset.Solve(ctx, activeset.Problem{
		Columns: heldColumns{t.Space, columns}, Y: t.Response, Penalties: penalties,
		NonNegative: p.nonNegative, MaxActive: t.Selected, RefuseExactFit: p.refuseExactFit,
	})
	switch {
	case errors.Is(err, activeset.ErrExactFit):
		return nil, nil, fault.New(fault.NoAnswer, "non-negative least squares fits the response exactly, so it has no unique solution; "+
			"use `method=screen-nnls` with `k` well below the number of samples")
	case errors.Is(err, activeset.ErrTooMany):
		return nil, nil, fault.New(fault.NoAnswer, "more than %d columns are active, which is the limit for %d samples; "+
			"raise `lambda`, or use `method=screen-lasso` or `method=screen-nnls`", t.Selected, t.Samples())
	case errors.Is(err, activeset.ErrNotOptimal):
		return nil, nil, fault.New(fault.NoAnswer, "the columns are too nearly dependent for a solution that passes the optimality check; "+
			"raise `lambda`, lower `k`, or `exclude` near copies")
	case err != nil:
		return nil, nil, err
	}
	return pick(columns, solution.Active), solution, nil
}

func (s *Selection) fitPenalized(ctx context.Context, t *Task, p program, columns []*topk.Contender) error {
	members, solution, err := p.solve(ctx, t, columns)
	if err == nil {
		s.adoptSolution(t, members, solution)
	}
	return err
}

// adoptSolution refits the active columns by least squares, and narrows the limits so that no
// penalized coefficient changes sign. Along a direction, one moves by its spread times the cosine
// with its own. The inactive columns' conditions do not move, as each direction lies in the active span.
func (s *Selection) adoptSolution(t *Task, members []*topk.Contender, solution *activeset.Solution) {
	s.fitTogether(t, members, solution.QR)
	targets := s.Fit.Targets
	coordinates := make([][]float64, len(targets))
	for j, target := range targets {
		coordinates[j] = target.Coordinates
	}
	cosines := make([]float64, len(targets)*len(members))
	kernel.Dots(cosines, coordinates, coordinates[:len(members)])
	for j := range targets {
		for i, beta := range solution.Beta {
			line := polytope.Line{
				Level: math.Abs(beta) / (targets[i].Spread * members[i].Print.Norm),
				Slope: sign(beta) * cosines[j*len(members)+i],
			}
			s.Allowed[j].Limits = s.Allowed[j].Keeping(line, 1)
		}
	}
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
