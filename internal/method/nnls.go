package method

import (
	"context"

	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// nnls is non-negative least squares on all columns.
type nnls struct{}

var nnlsProgram = program{nonNegative: true, refuseExactFit: true}

func (nnls) Ask(t *Task) stream.Ranking { return nnlsProgram.ranking(t.Response, t.Contenders) }

func (nnls) Select(ctx context.Context, t *Task, board topk.Board) (*Selection, error) {
	s := &Selection{}
	return s, s.grow(ctx, t, nnlsProgram, workingSet{board: board, residual: t.Response})
}

func (nnls) Refine(ctx context.Context, t *Task, last *Selection, answer *stream.Summary) (*Selection, error) {
	s := &Selection{}
	return s, s.grow(ctx, t, nnlsProgram, workingSetAfter(last, answer))
}
