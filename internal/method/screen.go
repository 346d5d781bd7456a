package method

import (
	"context"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/topk"
)

// screen is marginal screening: least squares on the k best columns.
type screen struct{ screening }

func (m screen) Select(ctx context.Context, t *Task, board topk.Board) (*Selection, error) {
	return m.then(t, board, func(s *Selection, winners []*topk.Contender) error {
		if t.Options.Target == pb.Target_TARGET_MARGINAL {
			s.fitApart(t, winners)
			return nil
		}
		return s.fitIndependent(ctx, t, byIndex(winners))
	})
}

// fitIndependent regresses on the columns that earlier ones do not span.
func (s *Selection) fitIndependent(ctx context.Context, t *Task, columns []*topk.Contender) error {
	var qr linalg.QR
	kept, err := qr.Extend(ctx, len(columns), func(i int) []float64 { return t.UnitColumn(columns[i]) })
	if err != nil {
		return err
	}
	members := pick(columns, kept)
	if dependent := without(columns, members); len(dependent) > 0 {
		s.Warnings.Add(fault.DependentColumns, "Selected but left out of the fit, as selected columns of lower index span them: %s. "+
			"`target=marginal` leaves none out.", fault.Names(names(dependent)))
	}
	s.fitTogether(t, members, &qr)
	return nil
}
