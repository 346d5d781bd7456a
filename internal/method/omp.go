package method

import (
	"math"
	"slices"

	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// path is a run of orthogonal matching pursuit. Before step i, the residual is
// the final one plus shares[l]·Q[l] for every l ≥ i.
type path struct {
	picks    []*topk.Contender
	qr       linalg.QR
	shares   []float64
	residual []float64
}

// pursue is OMP. It guesses all the steps from the columns at hand, and asks one pass
// both to check every guess and to find the limits in case they hold. The first wrong
// guess is corrected for good, so k+1 passes are the worst case, and two are usual.
func (s *step) pursue(summary *stream.Summary) error {
	pool := s.pool(summary)
	p, err := s.walk(pool)
	if err != nil {
		return err
	}
	agreed := 0
	for agreed < min(len(p.picks), len(s.held)) && sameColumn(p.picks[agreed], s.held[agreed]) {
		agreed++
	}
	if agreed == len(p.picks) && agreed == len(s.held) {
		s.limits = summary.Limits
		s.noteSteps(p)
		return nil
	}
	f := s.partialFit(p.picks, &p.qr)
	if err := s.adopt(f); err != nil {
		return err
	}
	q := s.pursuitQuery(p, f)
	if s.limits, err = stream.Enforce(q.Seal(), pool); err != nil {
		return err
	}
	if slices.ContainsFunc(summary.Boards, func(b topk.Board) bool { return b.Rest.Empty() }) {
		s.noteSteps(p)
		return nil
	}
	s.held, s.confirmed = p.picks, min(agreed+1, len(p.picks))
	q.Limits, q.Rankings = s.limits, s.checks(p)
	s.Query = q
	return nil
}

func (s *step) noteSteps(p *path) {
	if steps := int32(len(p.picks)); steps < s.draft.GetK() {
		s.warn("OMP stopped after %d of %d steps, as no other column explains any of what is left of the response.", steps, s.draft.GetK())
		s.draft.K = &steps
	}
}

// walk runs OMP on a pool, starting with the picks that are certain.
func (s *step) walk(pool []*topk.Contender) (*path, error) {
	p, whole := &path{residual: slices.Clone(s.response)}, linalg.Norm(s.response)
	for i := 0; i < int(s.draft.GetK()) && linalg.Norm(p.residual) > negligible*whole; i++ {
		var next *topk.Contender
		var err error
		if i < s.confirmed {
			next = s.held[i]
		} else if next, err = s.best(without(pool, p.picks), p.residual); err != nil {
			return nil, err
		}
		if next == nil {
			break
		}
		remainder := s.UnitColumn(next)
		coordinates := p.qr.Reduce(remainder)
		if s.Residual(remainder); !p.qr.Push(remainder, coordinates) {
			break
		}
		p.picks, p.shares = append(p.picks, next), append(p.shares, p.qr.Reduce(p.residual)[i])
		s.Residual(p.residual)
	}
	return p, s.ctx.Err()
}

// best is the column that scores highest against a residual, or nil if all score 0.
func (s *step) best(columns []*topk.Contender, residual []float64) (*topk.Contender, error) {
	if err := s.ctx.Err(); err != nil {
		return nil, err
	}
	heights, err := s.Dots(columns, residual)
	if err != nil {
		return nil, err
	}
	ranking, top := stream.NewRanking(1, linalg.Norm(residual)), 0.0
	for i, c := range columns {
		_, heights[i] = ranking.Grade(heights[i], s.Weight(c.Print.Norm))
		top = max(top, heights[i])
	}
	if top == 0 {
		return nil, nil
	}
	return columns[slices.IndexFunc(heights, func(h float64) bool { return top-h <= polytope.Tie*top })], nil
}

// pursuitQuery has a band for each step. They run from the last step to the first,
// so that each adds one vector of Q to the w and v of the one before.
func (s *step) pursuitQuery(p *path, f *fit) *stream.Query {
	vectors := append([][]float64{p.residual}, p.qr.Q...)
	q := &stream.Query{Space: s.Space, Vectors: vectors, Lead: len(vectors), Winners: fingerprints(p.picks)}
	for i, picked := range slices.Backward(p.picks) {
		band := stream.Band{W: []stream.Term{{Vector: 1 + i, Factor: p.shares[i]}}, Winners: i + 1}
		if len(q.Bands) == 0 {
			band.W = append(band.W, stream.Term{Factor: 1})
		}
		// With the earlier picks projected out, the pick is R[i][i]·Q[i].
		length := s.Weight(picked.Print.Norm) * p.qr.R[i][i]
		for j, direction := range f.coordinates {
			along := polytope.Settled(direction[i])
			if along != 0 {
				band.V = append(band.V, stream.TargetTerm{Target: j, Term: stream.Term{Vector: 1 + i, Factor: along}})
			}
			floor := polytope.Floor{{Level: length * math.Abs(p.shares[i]), Slope: length * sign(p.shares[i]) * along}}
			band.Floors, s.limits[j] = append(band.Floors, floor), s.limits[j].Under(floor, polytope.Line{}, 0)
		}
		q.Bands = append(q.Bands, band)
	}
	q.Limits = s.limits
	return q
}

// checks ranks all columns against the residual of each step that is not yet certain.
func (s *step) checks(p *path) []stream.Ranking {
	last := min(len(p.picks), int(s.draft.GetK())-1)
	var rankings []stream.Ranking
	for i := s.confirmed; i <= last; i++ {
		terms := []stream.Term{{Factor: 1}}
		for l := i; l < len(p.picks); l++ {
			terms = append(terms, stream.Term{Vector: 1 + l, Factor: p.shares[l]})
		}
		size := math.Hypot(linalg.Norm(p.residual), linalg.Norm(p.shares[i:]))
		rankings = append(rankings, stream.NewRanking(s.contenders/(last-s.confirmed+1), size, terms...))
	}
	return rankings
}
