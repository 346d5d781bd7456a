package stream

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/noise"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/topk"
)

const samples, distinct, width = 30, 80, 10

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// fixture is a weighted matrix whose last block repeats its first, and a query that ranks,
// bounds and races against column 0. units is the distinct columns, adjusted.
func fixture() (q *Query, blocks []*block.Block, units [][]float64) {
	weights, values := noise.Normal(1, samples), noise.Normal(2, samples*distinct)
	for i, w := range weights {
		weights[i] = math.Exp(w)
	}
	design, _ := adjust.NewDesign(slices.Repeat([]bool{true}, samples), true, weights, [][]float64{noise.Normal(3, samples)})
	for part := range slices.Chunk(append(values, values[:samples*width]...), samples*width) {
		blocks = append(blocks, &block.Block{FirstIndex: int64(len(blocks) * width), Columns: width, Encoding: block.Float64, Data: block.Bytes(part)})
	}
	for column := range slices.Chunk(values, samples) {
		units = append(units, make([]float64, samples))
		design.Unit(units[len(units)-1], block.Column{Encoding: block.Float64, Data: block.Bytes(column)})
	}
	y := noise.Normal(4, samples)
	design.Residual(y)
	floats.AddScaled(y, 9, units[0])
	q = &Query{
		Space: NewSpace(design, topk.Likeness{}, block.Float64), Digest: true, Vectors: [][]float64{y, units[0]}, Lead: 2,
		Rankings: []Ranking{NewRanking(5, floats.Norm(y, 2), Term{Factor: 1})},
	}
	winner := scan(q.Seal(), blocks...).Boards[0].Best[0]
	q.Winners, q.Limits = []topk.Fingerprint{winner.Print}, []polytope.Limits{polytope.Unbounded()}
	q.Bands = []Band{{
		W: []Term{{Factor: 1}}, V: []TargetTerm{{Term: Term{1, 1}}}, Winners: 1, Floors: []polytope.Floor{{{Level: winner.Score, Slope: 1}}},
	}}
	q.Races, q.Places = []Race{{Term: Term{1, 1}, Score: winner.Score}}, 12
	return q, blocks, units
}

func scan(q *Query, blocks ...*block.Block) *Summary {
	s := NewScan(q, nil)
	for _, b := range blocks {
		must(0, s.Add(b))
	}
	return s.Summary()
}

// numbers is all that a summary says.
func numbers(s *Summary) []float64 {
	all := []float64{float64(s.Columns()), float64(s.Digest >> 12), s.Limits[0].Lower, s.Boards[0].Rest.Height}
	for _, c := range s.Boards[0].Best {
		all = append(all, float64(c.Index), float64(c.DuplicateCount), c.Score)
	}
	for _, r := range s.Rivals[0] {
		all = append(all, r.End)
	}
	return all
}

func TestAScanAnswersItsQuery(t *testing.T) {
	q, blocks, units := fixture()
	s, score := scan(q, blocks...), func(j int) float64 { return floats.Dot(units[j], q.Vectors[0]) }
	var order []int
	var ends []float64
	for j := range units {
		if order = append(order, j); j > 0 {
			cosine := floats.Dot(units[j], units[0])
			level := score(j) - cosine*score(0)
			ends = append(ends, max(level/(1-cosine), -level/(1+cosine)))
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(score(b)), math.Abs(score(a))) })
	slices.SortFunc(ends, func(a, b float64) int { return cmp.Compare(b, a) })
	want := []float64{distinct + width, float64(s.Digest >> 12), ends[0] - score(0), math.Abs(score(order[5]))}
	for _, j := range order[:5] {
		want = append(want, float64(j), float64(min(1, max(0, width-j))), score(j))
	}
	if want = append(want, ends[:q.Places]...); !floats.EqualApprox(numbers(s), want, 1e-12) {
		t.Errorf("got %v, want %v", numbers(s), want)
	}
}

func TestSummariesMergeInAnyOrderAndAcrossTheWire(t *testing.T) {
	q, blocks, _ := fixture()
	want := numbers(scan(q, blocks...))
	for seed := range int64(8) {
		merged := Empty(q)
		for _, i := range noise.Shuffle(seed, len(blocks)) {
			var wire bytes.Buffer
			must(0, WriteQuery(&wire, q.After(merged)))
			must(0, WriteSummary(&wire, scan(must(ReadQuery(&wire, 1<<20)), blocks[i])))
			if part := must(ReadSummary(&wire, q)); seed%2 == 0 {
				merged = must(Merge(q, merged, part))
			} else {
				merged = must(Merge(q, part, merged))
			}
		}
		if !floats.EqualApprox(numbers(merged), want, 1e-12) {
			t.Errorf("seed %d: got %v, want %v", seed, numbers(merged), want)
		}
	}
}

func TestColumnsCountOnce(t *testing.T) {
	q, blocks, _ := fixture()
	if once, twice := scan(q, blocks[:2]...), scan(q, blocks[0], blocks[1], blocks[0]); !slices.Equal(numbers(once), numbers(twice)) {
		t.Errorf("a repeat changes %v to %v", numbers(once), numbers(twice))
	}
	if _, err := Merge(q, scan(q, blocks[:2]...), scan(q, blocks[1:]...)); fault.ReasonOf(err) != fault.Overlap {
		t.Errorf("summaries that share columns give %v", err)
	}
	if _, err := Merge(q, scan(q, blocks[0]), scan(q.Reissued(), blocks[1])); fault.ReasonOf(err) != fault.Overlap {
		t.Errorf("a summary of another query gives %v", err)
	}
}
