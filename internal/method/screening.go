package method

import (
	"cmp"
	"context"
	"slices"

	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// screening is the first stage of the methods that start with the k best columns, and
// condition on that set and its signs.
type screening struct{ byScore }

func screeningRoom(s Size) Room {
	room := roomForK(s)
	room.Vectors, room.Gates = 1+room.Dense, room.Dense
	return room
}

// then fits the winners. The other contenders give outer limits, and the bound on all
// the rest inner ones; where the two differ, it takes a second pass or an envelope.
func (screening) then(t *Task, board topk.Board, fit func(s *Selection, winners []*topk.Contender) error) (*Selection, error) {
	k, err := t.settleK(board)
	if err != nil {
		return nil, err
	}
	s, b := &Selection{K: k}, &band{Task: t, winners: board.Best[:k]}
	if err := fit(s, b.winners); err != nil || len(s.Allowed) == 0 {
		return s, err
	}
	if err := b.setFloors(s.Fit); err != nil {
		return nil, err
	}
	for j, floor := range b.floors {
		s.Allowed[j].Limits = s.Allowed[j].Under(floor, polytope.Line{}, 0)
	}
	all := s.allTargets()
	losers, err := stream.Consult(b.query(s, all), board.Best[k:])
	if err != nil {
		return nil, err
	}
	if s.narrow(all, losers.Limits); !board.Rest.Empty() {
		b.boundTheRest(s, board.Rest)
	}
	return s, nil
}

// Refine takes the exact limits from the second pass.
func (screening) Refine(_ context.Context, _ *Task, last *Selection, answer *stream.Summary) (*Selection, error) {
	s := last.settled()
	s.narrow(last.Open, answer.Limits)
	return s, nil
}

// band is screening's one band: no loser's |score| may pass the least of the winners'.
type band struct {
	*Task
	winners    []*topk.Contender
	directions [][]float64
	floors     []polytope.Floor
}

// setFloors finds, for each target, the least of the winners' signed scores as δ moves.
func (b *band) setFloors(f *Fit) error {
	// In a regression, a member is orthogonal to every direction that its slope has no part in.
	measured, place := b.winners, map[int64]int{}
	if f.Basis != nil {
		measured = without(b.winners, f.Members)
		for i, member := range f.Members {
			place[member.Index] = i
		}
	}
	b.directions = f.directions()
	cosines, err := b.Dots(measured, b.directions...)
	if err != nil {
		return err
	}
	lines, ownCosines := make([]polytope.Line, len(b.winners)), make([]float64, len(f.Members))
	for j, target := range f.Targets {
		clear(ownCosines)
		for _, term := range target.Terms {
			ownCosines[term.Member] = term.Weight / f.Members[term.Member].Print.Norm / target.Spread
		}
		row := 0
		for i, winner := range b.winners {
			var cosine float64
			if member, ok := place[winner.Index]; ok {
				cosine = ownCosines[member]
			} else {
				cosine, row = polytope.Settled(cosines[row*len(f.Targets)+j]), row+1
			}
			lines[i] = polytope.Line{Level: winner.Height, Slope: sign(winner.Score) * b.Weight(winner.Print.Norm) * cosine}
		}
		b.floors = append(b.floors, polytope.NewFloor(lines))
	}
	return nil
}

// query is the band for some of the targets.
func (b *band) query(s *Selection, targets []int) *stream.Query {
	band := stream.Band{W: []stream.Term{{Factor: 1}}, Floors: pick(b.floors, targets), Winners: len(b.winners)}
	for i := range targets {
		band.V = append(band.V, stream.TargetTerm{Target: i, Term: stream.Term{Vector: 1 + i, Factor: 1}})
	}
	return &stream.Query{
		Space: b.Space, Vectors: append([][]float64{b.Response}, pick(b.directions, targets)...), Lead: 1,
		Tiers: []stream.Tier{{Vectors: len(targets), Clearance: -1}},
		Bands: []stream.Band{band}, Limits: s.limits(targets), Winners: fingerprints(b.winners),
	}
}

// boundTheRest finds the targets whose limits a column that was not kept could narrow.
func (b *band) boundTheRest(s *Selection, rest topk.Rest) {
	inner, clearances := make([]polytope.Limits, len(b.floors)), make([]float64, len(b.floors))
	var open []int
	for j, floor := range b.floors {
		outer := s.Allowed[j].Limits
		if inner[j] = outer.UnderAll(floor, rest.Height, rest.Weight); inner[j] != outer {
			gate := floor.Gate(outer)
			open, clearances[j] = append(open, j), gate.Clearance(rest.Weight)
		}
	}
	switch {
	case len(open) == 0:
	case b.Options.OnePass:
		s.Inner = inner
	default:
		slices.SortStableFunc(open, func(i, j int) int { return cmp.Compare(clearances[i], clearances[j]) })
		s.Open, s.Query = open, b.query(s, open)
		s.Query.Tiers = tiers(pick(clearances, open), rest.Height)
	}
}

// tiers groups targets, given by rising clearance. Each tier reads its columns again,
// so a new one must follow enough vectors, and spare a good share of the scores up to highest.
func tiers(clearances []float64, highest float64) []stream.Tier {
	const fewest, gaps = 3, 6
	var groups []stream.Tier
	for _, clearance := range clearances {
		last := len(groups) - 1
		if last < 0 || groups[last].Vectors >= fewest && clearance > max(groups[last].Clearance, 0)+highest/gaps {
			groups, last = append(groups, stream.Tier{Clearance: clearance}), last+1
		}
		groups[last].Vectors++
	}
	return groups
}
