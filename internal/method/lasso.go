package method

import (
	"context"

	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// lasso is the lasso on all columns.
type lasso struct{ byScore }

func (m lasso) Select(ctx context.Context, t *Task, board topk.Board) (*Selection, error) {
	return m.grow(ctx, t, workingSet{board: board, residual: t.Response})
}

func (m lasso) Refine(ctx context.Context, t *Task, last *Selection, answer *stream.Summary) (*Selection, error) {
	return m.grow(ctx, t, workingSetAfter(last, answer))
}

func (lasso) grow(ctx context.Context, t *Task, w workingSet) (*Selection, error) {
	s := &Selection{Lambda: t.lambda()}
	return s, s.grow(ctx, t, program{lambda: *s.Lambda}, w)
}
