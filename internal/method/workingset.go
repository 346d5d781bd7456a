package method

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

const (
	// maxWorkingPasses ends a fit whose working set is too small to get anywhere.
	maxWorkingPasses = 200
	// activeBytes is the room for the active columns.
	activeBytes = 512 << 20
)

func workingSetRoom(s Size) Room {
	contenders := cmp.Or(s.Contenders, s.usualContenders())
	selected := min(s.Freedom, MaxK, max(64, activeBytes/(8*s.Samples)))
	return Room{
		Contenders: contenders, Ranked: min(max(contenders, s.usualContenders())+selected, stream.MaxKeep),
		Selected: selected, Carried: selected, Dense: selected + s.Contrasts, Vectors: 1,
	}
}

// workingSet is the columns in hand for a lasso or NNLS on all columns: those that
// were active, and those that scored highest against their residual.
type workingSet struct {
	active   []*topk.Contender
	residual []float64
	board    topk.Board
	asked    int // the board's places, if there was a fit before
}

func workingSetAfter(last *Selection, answer *stream.Summary) workingSet {
	return workingSet{last.Held, last.Query.Vectors[0], answer.Boards[0], last.Query.Rankings[0].Keep}
}

// grow solves on a working set, and asks for another until no other column can enter.
func (s *Selection) grow(ctx context.Context, t *Task, p program, w workingSet) error {
	members, solution, err := p.solve(ctx, t, pool(w.active, w.board))
	if err != nil {
		return err
	}
	active, rest := byIndex(members), w.board.Rest
	moved := floats.Distance(solution.Residual, w.residual, 2)
	// A column's score cannot move by more than its norm times the residual's move.
	proven := rest.Empty() || rest.Height+rest.Weight*moved < p.lambda*(1-polytope.Tie)
	// The same columns could have other signs, which would move the residual.
	checked := slices.EqualFunc(active, w.active, sameColumn) && moved <= 1e-8*floats.Norm(t.Response, 2)
	if proven || checked && !tiesOverflow(w.board, active, p.lambda) {
		s.adoptSolution(t, members, solution)
		return nil
	}
	keep := t.Contenders + len(active) // the active columns will take places too
	if checked {
		keep = max(keep, 4*w.asked)
	}
	switch {
	case checked && w.asked >= t.Ranked:
		return fault.New(fault.NoAnswer, "more than %d columns tie for a place in the fit; raise `contenders`, or use `randomize=0.25`", t.Ranked)
	case t.Pass >= maxWorkingPasses:
		return fault.New(fault.NoAnswer, "the active set was still changing after %d passes; raise `contenders`", t.Pass)
	}
	t.Residual(solution.Residual)
	s.Held, s.Query = active, &stream.Query{
		Vectors: [][]float64{solution.Residual}, Lead: 1, Rankings: []stream.Ranking{p.ranking(solution.Residual, min(keep, t.Ranked))},
	}
	return nil
}

// tiesOverflow reports whether a column that missed the board could give an equally
// good solution with lower indices. The board has the first of those that score λ.
func tiesOverflow(board topk.Board, active []*topk.Contender, lambda float64) bool {
	return len(active) > 0 && board.Rest.Height >= lambda*(1-2*polytope.Tie) &&
		board.Best[len(board.Best)-1].Index < active[len(active)-1].Index
}
