package topk

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/screend/screend/internal/block"
)

// Each column belongs to a class of duplicates, with rounding in its height and fingerprint.
func classColumns(random *rand.Rand, classes, count int) (columns []*Contender, class []int) {
	for i := range count {
		c := random.IntN(classes)
		// Multiples of the bucket width put duplicates on both sides of an edge.
		dot := float64(c+1)*64*DuplicateGap + 1e-10*random.NormFloat64()
		flip := float64(1 - 2*random.IntN(2))
		columns, class = append(columns, &Contender{
			Label:  Label{int64(i), fmt.Sprint("g", i)},
			Column: block.Column{Encoding: block.Float64, Data: block.Bytes([]float64{float64(i)})},
			Print:  Fingerprint{Dots: [3]float64{flip * dot, flip, 0}, Norm: 1},
			Height: float64(c+1) * (1 + 1e-13*random.NormFloat64()),
		}), append(class, c)
	}
	return columns, class
}

func TestBoardsAreTheSameHoweverColumnsAreSplitAndOrdered(t *testing.T) {
	const classes, keep = 12, 5
	rules := Rules{Keep: keep}
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		columns, class := classColumns(random, classes, 400)
		heaps := []*Heap{NewHeap(rules), NewHeap(rules), NewHeap(rules)}
		for _, i := range random.Perm(len(columns)) {
			heaps[random.IntN(len(heaps))].Offer(columns[i])
		}
		var board Board
		for _, h := range heaps {
			board = Merge(rules, board, h.Board(Rest{}))
		}
		if got := board.Rest.Height; len(board.Best) != keep || got < classes-keep-0.01 || got > classes-keep+0.01 {
			t.Fatalf("seed %d: kept %d, and the rest reach %g", seed, len(board.Best), got)
		}
		for place, got := range board.Best {
			var want []Label
			for i, c := range class {
				if c == classes-1-place {
					want = append(want, columns[i].Label)
				}
			}
			if got.Label != want[0] || block.View[float64](got.Column.Data)[0] != float64(got.Index) ||
				int(got.DuplicateCount) != len(want)-1 || !slices.Equal(got.Duplicates, want[1:min(len(want), 1+NamedDuplicates)]) {
				t.Fatalf("seed %d, place %d: got %+v, want %v", seed, place, got, want)
			}
		}
	}
}

func TestTiesGoToTheLowerIndexEvenWhenTheyOverflowTheHeap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	h := NewHeap(Rules{Keep: 3})
	for _, i := range random.Perm(100) {
		h.Offer(&Contender{Label: Label{Index: int64(i)}, Height: 1 + 1e-12*random.Float64(), Print: Fingerprint{Dots: [3]float64{float64(i)}}})
	}
	for place, c := range h.Board(Rest{}).Best {
		if c.Index != int64(place) {
			t.Errorf("place %d went to column %d", place, c.Index)
		}
	}
}
