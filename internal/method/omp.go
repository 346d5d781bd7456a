package method

import (
	"context"
	"math"
	"slices"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// maxSteps bounds k, as each column meets k² constraints.
const maxSteps = 500

// omp is orthogonal matching pursuit. It guesses all the steps from the columns at hand, and asks
// one pass both to check every guess and to find the limits in case they hold. The first wrong
// guess is corrected for good, so k+1 passes are the worst case, and two are usual for a short path.
type omp struct{ byScore }

func ompRoom(s Size) Room {
	room := roomForK(s)
	room.Gates, room.Carried = room.Selected*room.Dense, room.Selected
	return room
}

// path is a run of orthogonal matching pursuit. Before step i, the residual is
// the final one plus shares[l]·Q[l] for every l ≥ i.
type path struct {
	picks    []*topk.Contender
	qr       linalg.QR
	shares   []float64
	residual []float64
}

func (m omp) Select(ctx context.Context, t *Task, board topk.Board) (*Selection, error) {
	k, err := t.settleK(board)
	if err != nil {
		return nil, err
	}
	return m.Refine(ctx, t, &Selection{K: k}, &stream.Summary{Boards: []topk.Board{board}})
}

func (omp) Refine(ctx context.Context, t *Task, last *Selection, answer *stream.Summary) (*Selection, error) {
	atHand := pool(last.Held, answer.Boards...)
	p, err := walk(ctx, t, last.K, last.Held[:last.Confirmed], atHand)
	if err != nil {
		return nil, err
	}
	onlyRanked := last.Query == nil || len(last.Query.Bands) == 0
	agreed, checked := 0, len(last.Held)
	if onlyRanked {
		checked = last.Confirmed // the later steps were not all ranked
	}
	for agreed < min(len(p.picks), checked) && sameColumn(p.picks[agreed], last.Held[agreed]) {
		agreed++
	}
	if agreed == len(p.picks) && agreed == len(last.Held) && last.Query != nil {
		s := last.settled()
		s.narrow(s.allTargets(), answer.Limits)
		return s.endingAt(p), nil
	}
	s := &Selection{K: last.K}
	if onlyRanked && p.isFarFetched(agreed+1, last.Held, answer.Boards) {
		s.Held, s.Confirmed, s.Query = p.picks, agreed+1, p.scoutingQuery(t, agreed+1)
		return s, nil
	}
	s.fitTogether(t, p.picks, &p.qr)
	if len(p.picks) == 0 { // even the best column scores 0
		return s.endingAt(p), nil
	}
	q := s.pursuitQuery(t, p)
	losers, err := stream.Consult(q, atHand)
	if err != nil {
		return nil, err
	}
	s.narrow(s.allTargets(), losers.Limits)
	if slices.ContainsFunc(answer.Boards, func(b topk.Board) bool { return b.Rest.Empty() }) {
		return s.endingAt(p), nil
	}
	s.Held, s.Confirmed, s.Query = p.picks, min(agreed+1, len(p.picks)), q
	q.Limits, q.Rankings = losers.Limits, s.checks(t, p)
	return s, nil
}

func (s *Selection) endingAt(p *path) *Selection {
	if steps := len(p.picks); steps < s.K {
		s.Warnings.Add(fault.StoppedEarly, "OMP stopped after %d of %d steps, as no other column explains any of what is left of the response.",
			steps, s.K)
		s.K = steps
	}
	return s
}

// walk takes up to k steps among the columns at hand, starting with the picks that are certain.
func walk(ctx context.Context, t *Task, k int, certain, atHand []*topk.Contender) (*path, error) {
	p, whole := &path{residual: slices.Clone(t.Response)}, linalg.Norm(t.Response)
	for i := 0; i < k && linalg.Norm(p.residual) > negligible*whole && ctx.Err() == nil; i++ {
		var next *topk.Contender
		var err error
		if i < len(certain) {
			next = certain[i]
		} else if next, err = best(t, without(atHand, p.picks), p.residual); err != nil {
			return nil, err
		}
		if next == nil {
			break
		}
		remainder := t.UnitColumn(next)
		coordinates := p.qr.Reduce(remainder)
		if t.Residual(remainder); !p.qr.Push(remainder, coordinates) {
			break
		}
		p.picks, p.shares = append(p.picks, next), append(p.shares, p.qr.Reduce(p.residual)[i])
		t.Residual(p.residual)
	}
	return p, ctx.Err()
}

// best is the column that scores highest against a residual, or nil if all score 0.
func best(t *Task, columns []*topk.Contender, residual []float64) (*topk.Contender, error) {
	heights, err := t.Dots(columns, residual)
	if err != nil {
		return nil, err
	}
	ranking, top := stream.NewRanking(1, linalg.Norm(residual)), 0.0
	for i, c := range columns {
		_, heights[i] = ranking.Grade(heights[i], t.Weight(c.Print.Norm))
		top = max(top, heights[i])
	}
	if top == 0 {
		return nil, nil
	}
	return columns[slices.IndexFunc(heights, func(h float64) bool { return top-h <= polytope.Tie*top })], nil
}

// pursuitQuery has a band for each step. They run from the last step to the first,
// so that each adds one vector of Q to the w and v of the one before.
func (s *Selection) pursuitQuery(t *Task, p *path) *stream.Query {
	vectors := append([][]float64{p.residual}, p.qr.Q...)
	q := &stream.Query{Space: t.Space, Vectors: vectors, Lead: len(vectors), Winners: fingerprints(p.picks)}
	for i, picked := range slices.Backward(p.picks) {
		band := stream.Band{W: []stream.Term{{Vector: 1 + i, Factor: p.shares[i]}}, Winners: i + 1}
		if len(q.Bands) == 0 {
			band.W = append(band.W, stream.Term{Factor: 1})
		}
		// With the earlier picks projected out, the pick is R[i][i]·Q[i].
		length := t.Weight(picked.Print.Norm) * p.qr.R[i][i]
		for j, target := range s.Fit.Targets {
			along := polytope.Settled(target.Coordinates[i])
			if along != 0 {
				band.V = append(band.V, stream.TargetTerm{Target: j, Term: stream.Term{Vector: 1 + i, Factor: along}})
			}
			floor := polytope.Floor{{Level: length * math.Abs(p.shares[i]), Slope: length * sign(p.shares[i]) * along}}
			band.Floors, s.Allowed[j].Limits = append(band.Floors, floor), s.Allowed[j].Under(floor, polytope.Line{}, 0)
		}
		q.Bands = append(q.Bands, band)
	}
	q.Limits = s.limits(s.allTargets())
	return q
}

// checks ranks all columns against the residual of each step that is not yet certain. Neighbouring steps
// rank much the same columns first, so most places go to two steps, whose columns serve the next guess.
func (s *Selection) checks(t *Task, p *path) []stream.Ranking {
	last := min(len(p.picks), s.K-1)
	steps := last - s.Confirmed + 1
	each := max(1, t.Contenders/8/max(1, steps))
	var rankings []stream.Ranking
	for i := s.Confirmed; i <= last; i++ {
		terms := []stream.Term{{Factor: 1}}
		for l := i; l < len(p.picks); l++ {
			terms = append(terms, stream.Term{Vector: 1 + l, Factor: p.shares[l]})
		}
		size := math.Hypot(linalg.Norm(p.residual), linalg.Norm(p.shares[i:]))
		rankings = append(rankings, stream.NewRanking(each, size, terms...))
	}
	if steps > 0 {
		spare := t.Contenders - each*steps
		rankings[steps*2/3].Keep += spare / 2
		rankings[steps/3].Keep += spare / 2
	}
	return rankings
}
