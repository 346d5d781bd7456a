package method

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// hitBytes is the room for a threshold's hits by default.
const hitBytes = 256 << 20

// threshold selects every column whose score passes a cut. No other column has a say
// in that, so one pass is exact.
type threshold struct{}

func thresholdRoom(s Size) Room {
	const fewest = 16
	contenders := cmp.Or(s.Contenders, min(MaxK, max(fewest, hitBytes/s.ColumnBytes)))
	return Room{Contenders: contenders, Ranked: contenders, Selected: min(contenders, MaxK), Dense: 1, Vectors: 1}
}

func (threshold) cut(t *Task) float64 {
	return -t.Sigma * mathext.NormalQuantile(t.Options.GetThreshold()/2)
}

// Ask keeps only the hits if σ is known, and otherwise the best that there is room for.
func (m threshold) Ask(t *Task) stream.Ranking {
	ranking := byScore{}.Ask(t)
	ranking.Bar = m.cut(t)
	return ranking
}

func (m threshold) Select(_ context.Context, t *Task, board topk.Board) (*Selection, error) {
	cut := m.cut(t)
	hits := slices.DeleteFunc(slices.Clone(board.Best), func(c *topk.Contender) bool { return c.Height < cut })
	if more := !board.Rest.Empty() && board.Rest.Height >= cut; more || len(hits) > t.Selected {
		return nil, tooManyHits(t, len(hits), more)
	}
	s := &Selection{}
	s.fitApart(t, hits)
	for j, hit := range hits {
		s.Allowed[j] = polytope.Rays(hit.Score, cut, cut)
	}
	return s, nil
}

func (threshold) Refine(context.Context, *Task, *Selection, *stream.Summary) (*Selection, error) {
	return nil, errors.New("a threshold asks for no second pass")
}

func tooManyHits(t *Task, kept int, more bool) error {
	count, cure := "", "lower it, or check for a covariate that the model lacks"
	if more {
		count, kept = "at least ", kept+1
	}
	if t.Selected < MaxK {
		cure = "lower it, or raise `contenders` (up to 10000)"
	}
	return fault.New(fault.NoAnswer, "%s%d columns pass `threshold` %g, but this job may hold only %d; %s",
		count, kept, t.Options.GetThreshold(), t.Selected, cure)
}
