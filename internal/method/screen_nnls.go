package method

import (
	"context"

	"github.com/screend/screend/internal/topk"
)

// screenNNLS is non-negative least squares on the k best columns.
type screenNNLS struct{ screening }

func (m screenNNLS) Select(ctx context.Context, t *Task, board topk.Board) (*Selection, error) {
	return m.then(t, board, func(s *Selection, winners []*topk.Contender) error {
		return s.fitPenalized(ctx, t, program{nonNegative: true}, winners)
	})
}
