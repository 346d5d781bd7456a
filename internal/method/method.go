// Package method selects columns, and finds which values of each statistic keep that
// selection. A method asks a query, and from the summary makes the next query or is done.
package method

import (
	"cmp"
	"context"
	"math"
	"slices"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// Method is one way to select. It keeps nothing between calls.
type Method interface {
	// Ask is the first ranking against the response, which is the query's first vector.
	Ask(t *Task) stream.Ranking
	// Select takes up that ranking's outcome.
	Select(ctx context.Context, t *Task, board topk.Board) (*Selection, error)
	// Refine takes up the answer to the last selection's query. It changes neither.
	Refine(ctx context.Context, t *Task, last *Selection, answer *stream.Summary) (*Selection, error)
}

// Task is what a method works on.
type Task struct {
	*stream.Space
	Room
	Options *pb.Options
	// Response is adjusted, and has any added noise.
	Response []float64
	// Sigma and Columns are 0 until a pass has found them.
	Sigma   float64
	Columns int64
	Pass    int
}

// Selection is where a method stands after a pass.
type Selection struct {
	// Query is what the next pass must answer. It is nil when the method is done.
	Query *stream.Query
	// Fit is nil while there is none, and when an earlier selection's stands.
	Fit *Fit
	// Allowed has an entry for each of the fit's targets. With a query or with Inner, it is only a bound from outside.
	Allowed []polytope.Allowed
	// Inner bounds Allowed from inside where one pass must do and could not settle it. Otherwise it is nil.
	Inner    []polytope.Limits
	Warnings fault.Warnings

	K      int // 0 if the method has none
	Lambda *float64

	Open      []int             // the target behind each of the query's
	Held      []*topk.Contender // OMP's picks, or the active set
	Confirmed int               // how many picks are certain
}

// negligible is the share of a vector's norm that is only rounding once most of it is projected out.
const negligible = 1e-11

// byScore asks for the contenders: the columns of largest |x'y|.
type byScore struct{}

func (byScore) Ask(t *Task) stream.Ranking {
	return stream.NewRanking(t.Contenders, linalg.Norm(t.Response), stream.Term{Factor: 1})
}

// settleK shrinks the default to the columns that there are.
func (t *Task) settleK(board topk.Board) (int, error) {
	if int(t.Options.GetK()) > len(board.Best) {
		return 0, fault.New(fault.NoAnswer, "`k` is %d, but only %d of the %d columns are usable (neither constant nor duplicates); lower `k`",
			t.Options.GetK(), len(board.Best), t.Columns)
	}
	return min(t.Selected, len(board.Best)), nil
}

func (t *Task) lambda() *float64 {
	return new(cmp.Or(t.Options.GetLambda(), t.Sigma*math.Sqrt(2*math.Log(float64(t.Columns)))))
}

// settled is the same selection, with nothing more to ask and its own copy of the limits.
func (s *Selection) settled() *Selection {
	return &Selection{Allowed: slices.Clone(s.Allowed), Warnings: s.Warnings, K: s.K, Lambda: s.Lambda}
}

// narrow gives the targets behind a query the limits that its answer found.
func (s *Selection) narrow(targets []int, limits []polytope.Limits) {
	for i, j := range targets {
		s.Allowed[j].Limits = limits[i]
	}
}

func (s *Selection) limits(targets []int) []polytope.Limits {
	limits := make([]polytope.Limits, len(targets))
	for i, j := range targets {
		limits[i] = s.Allowed[j].Limits
	}
	return limits
}

func (s *Selection) allTargets() []int {
	all := make([]int, len(s.Allowed))
	for j := range all {
		all[j] = j
	}
	return all
}
