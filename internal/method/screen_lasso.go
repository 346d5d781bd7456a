package method

import (
	"context"

	"github.com/screend/screend/internal/topk"
)

// screenLasso is the lasso on the k best columns.
type screenLasso struct{ screening }

func (m screenLasso) Select(ctx context.Context, t *Task, board topk.Board) (*Selection, error) {
	return m.then(t, board, func(s *Selection, winners []*topk.Contender) error {
		s.Lambda = t.lambda()
		return s.fitPenalized(ctx, t, program{lambda: *s.Lambda}, winners)
	})
}
