package method

import (
	"slices"

	"github.com/screend/screend/internal/kernel"
	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// Checking a guess at OMP's path takes k products with every column. While the guess is
// likely to be wrong, a pass only scouts for better columns, with a few products.
const (
	scoutedSteps = 4
	// A shorter path costs little more to check than to scout for, and scouting can add a pass.
	shortestScouted = 20
	// This many picks from the lower halves of the boards suggest that others lie just off them.
	farFetchedPicks = 2
)

// isFarFetched judges the picks after the certain ones, and is false if there are none. It affects only the time taken.
func (p *path) isFarFetched(certain int, held []*topk.Contender, boards []topk.Board) bool {
	if len(p.picks) < shortestScouted {
		return false
	}
	likely := slices.Clone(held)
	for _, b := range boards {
		if b.Rest.Empty() {
			return false
		}
		likely = append(likely, b.Best[:len(b.Best)/2]...)
	}
	return len(without(p.picks[min(certain, len(p.picks)):], likely)) >= farFetchedPicks
}

// scoutingQuery ranks all columns against the residuals of a few steps. The first
// is the step after the certain ones, whose pick thus becomes certain too.
func (p *path) scoutingQuery(t *Task, certain int) *stream.Query {
	open := len(p.picks) - certain
	q := &stream.Query{Lead: min(scoutedSteps, open)}
	for i := range q.Lead {
		step, residual := certain+open*i/q.Lead, slices.Clone(p.residual)
		kernel.Combine([][]float64{residual}, p.qr.Q[step:], p.shares[step:])
		q.Vectors = append(q.Vectors, residual)
		q.Rankings = append(q.Rankings, stream.NewRanking(t.Contenders/q.Lead, linalg.Norm(residual), stream.Term{Vector: i, Factor: 1}))
	}
	return q
}
