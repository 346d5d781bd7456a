package method

import (
	"slices"
	"testing"

	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/topk"
)

func TestScoutingRanksTheFirstUncertainStep(t *testing.T) {
	p := &path{
		picks: make([]*topk.Contender, 3), shares: []float64{5, -4, 3}, residual: []float64{0, 0, 0, 2},
		qr: linalg.QR{Q: [][]float64{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}},
	}
	q := p.scoutingQuery(&Task{Room: Room{Contenders: 7}}, 1)
	if want := [][]float64{{0, -4, 3, 2}, {0, 0, 3, 2}}; !slices.EqualFunc(q.Vectors, want, slices.Equal) || q.Rankings[0].Keep != 3 {
		t.Errorf("%v, keeping %d each; want %v and 3", q.Vectors, q.Rankings[0].Keep, want)
	}
}
