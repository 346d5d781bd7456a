package method

import (
	"context"

	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// maxRacing bounds k, as a pass keeps 2k² rivals.
const maxRacing = 1000

// column is screening that conditions each slope only on its own column's being among the
// best k, with either sign. Each winner runs two races: to stay ahead on its own side of 0,
// and to get ahead on the other.
type column struct{ byScore }

func columnRoom(s Size) Room {
	room := roomForK(s)
	room.Races, room.Places = 2*room.Selected, room.Selected
	return room
}

func (m column) Select(_ context.Context, t *Task, board topk.Board) (*Selection, error) {
	k, err := t.settleK(board)
	if err != nil {
		return nil, err
	}
	s, winners := &Selection{K: k}, board.Best[:k]
	s.fitApart(t, winners)
	q := &stream.Query{
		Space: t.Space, Vectors: append([][]float64{t.Response}, s.Fit.directions()...), Lead: 1 + k,
		Winners: fingerprints(winners), Places: k,
	}
	for j, winner := range winners {
		for _, side := range [2]float64{sign(winner.Score), -sign(winner.Score)} {
			q.Races = append(q.Races, stream.Race{Winner: j, Term: stream.Term{Vector: 1 + j, Factor: side}, Score: side * winner.Score})
		}
	}
	contenders, err := stream.Consult(q, board.Best)
	if err != nil {
		return nil, err
	}
	// A weak column that is like a winner can still be its rival, so no bound spares the second pass.
	if q = q.After(contenders); !board.Rest.Empty() {
		s.Query = q
	}
	s.Allowed = m.rays(q)
	return s, nil
}

func (m column) Refine(_ context.Context, _ *Task, last *Selection, answer *stream.Summary) (*Selection, error) {
	s := last.settled()
	s.Allowed = m.rays(last.Query.After(answer))
	return s, nil
}

// rays is what the races' bars allow.
func (column) rays(q *stream.Query) []polytope.Allowed {
	allowed := make([]polytope.Allowed, len(q.Races)/2)
	for j := range allowed {
		own, other := q.Races[2*j], q.Races[2*j+1]
		allowed[j] = polytope.Rays(own.Factor*own.Score, own.Bar, other.Bar)
	}
	return allowed
}
