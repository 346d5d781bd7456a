package method

import (
	"cmp"
	"fmt"
	"slices"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// screen takes the k best columns and fits them. The other contenders give outer
// limits, and the bound on all the rest inner ones; where the two differ, it
// takes a second pass or an envelope.
func (s *step) screen(summary *stream.Summary) error {
	board := summary.Boards[0]
	winners, losers := board.Best[:s.draft.GetK()], board.Best[s.draft.GetK():]
	f, err := s.fitScreened(winners)
	if err != nil || len(f.members) == 0 {
		return err
	}
	floors, err := s.screenFloors(winners, f)
	if err != nil {
		return err
	}
	all := make([]int, len(floors))
	for j, floor := range floors {
		all[j] = j
		s.limits[j] = s.limits[j].Under(floor, polytope.Line{}, 0)
	}
	if s.limits, err = stream.Enforce(s.screenQuery(winners, f, floors, all).Seal(), losers); err != nil || board.Rest.Empty() {
		return err
	}
	inner, clearances := make([]polytope.Limits, len(floors)), make([]float64, len(floors))
	s.open = nil
	for j, floor := range floors {
		if inner[j] = s.limits[j].UnderAll(floor, board.Rest.Height, board.Rest.Weight); inner[j] != s.limits[j] {
			gate := floor.Gate(s.limits[j])
			s.open, clearances[j] = append(s.open, j), gate.Clearance(board.Rest.Weight)
		}
	}
	switch {
	case len(s.open) == 0:
	case s.options.OnePass:
		s.inner = inner
	default:
		slices.SortStableFunc(s.open, func(a, b int) int { return cmp.Compare(clearances[a], clearances[b]) })
		s.Query = s.screenQuery(winners, f, floors, s.open)
		s.Query.Tiers = tiers(pick(clearances, s.open), board.Rest.Height)
	}
	return nil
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

// closeLimits takes the exact limits from the second pass.
func (s *step) closeLimits(summary *stream.Summary) error {
	for target, j := range s.open {
		s.limits[j] = summary.Limits[target]
	}
	return nil
}

// fitScreened runs the second stage, if any, and adopts the fit.
func (s *step) fitScreened(winners []*topk.Contender) (*fit, error) {
	if s.lasso || s.nnls {
		members, solution, err := s.solve(winners)
		if err != nil {
			return nil, err
		}
		return s.adoptSolution(members, solution)
	}
	if s.options.Target == pb.Target_TARGET_MARGINAL {
		f := s.marginalFit(winners)
		return f, s.adopt(f)
	}
	f, dependent, err := s.independentFit(winners)
	if err != nil {
		return nil, err
	}
	if len(dependent) > 0 {
		s.warn("Selected but left out of the fit, as selected columns of lower index span them: %s. "+
			"`target=marginal` leaves none out.", list(dependent, func(c *topk.Contender) string { return fmt.Sprintf("%q", c.Name) }))
	}
	return f, s.adopt(f)
}

// screenFloors gives, for each target, the least of the winners' signed scores as δ moves.
func (s *step) screenFloors(winners []*topk.Contender, f *fit) ([]polytope.Floor, error) {
	targets := len(f.members)
	// In a regression, a member is orthogonal to every direction but its own.
	measured, own := winners, map[int64]int{}
	if f.coordinates != nil {
		measured = without(winners, f.members)
		for j, member := range f.members {
			own[member.Index] = j
		}
	}
	cosines, err := s.Dots(measured, f.directions...)
	if err != nil {
		return nil, err
	}
	floors, lines := make([]polytope.Floor, targets), make([]polytope.Line, len(winners))
	for j := range floors {
		row := 0
		for i, winner := range winners {
			cosine := 0.0
			if target, member := own[winner.Index]; !member {
				cosine, row = polytope.Settled(cosines[row*targets+j]), row+1
			} else if target == j {
				cosine = 1 / f.spreads[j]
			}
			lines[i] = polytope.Line{Level: winner.Height, Slope: sign(winner.Score) * s.Weight(winner.Print.Norm) * cosine}
		}
		floors[j] = polytope.NewFloor(lines)
	}
	return floors, nil
}

// screenQuery is screening's one band, for the given coefficients.
func (s *step) screenQuery(winners []*topk.Contender, f *fit, floors []polytope.Floor, which []int) *stream.Query {
	band := stream.Band{W: []stream.Term{{Factor: 1}}, Floors: pick(floors, which), Winners: len(winners)}
	for target := range which {
		band.V = append(band.V, stream.TargetTerm{Target: target, Term: stream.Term{Vector: 1 + target, Factor: 1}})
	}
	return &stream.Query{
		Space: s.Space, Vectors: append([][]float64{s.response}, pick(f.directions, which)...), Lead: 1,
		Tiers: []stream.Tier{{Vectors: len(which), Clearance: -1}},
		Bands: []stream.Band{band}, Limits: pick(s.limits, which), Winners: fingerprints(winners),
	}
}

func fingerprints(columns []*topk.Contender) []topk.Fingerprint {
	prints := make([]topk.Fingerprint, len(columns))
	for i, c := range columns {
		prints[i] = c.Print
	}
	return prints
}
