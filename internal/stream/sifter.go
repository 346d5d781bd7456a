package stream

import (
	"math"
	"slices"

	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/topk"
)

// restAfterWaste is how many panels go unsifted after one in which sifting ruled out too few to pay.
const restAfterWaste = 8

// sifter rules columns out by rough products with proven bounds. A column that it cannot
// rule out is scanned as usual, so the summary is the same to the last digit.
type sifter struct {
	doubtful []block.Column
	places   []int
	resting  int
}

// sifts is false for a job whose columns keep their scale, as the rest's greatest norm must then be exact.
func (q *Query) sifts(b *block.Block) bool { return b != nil && !q.Scale && q.HasRough(b.Encoding) }

func (w *worker) sift(b *block.Block, columns []block.Column) error {
	s := &w.sifter
	for at := 0; at < len(columns); at += adjust.RoughWidth {
		w.keepDoubtful(b, at, columns[at:min(at+adjust.RoughWidth, len(columns))])
		if len(s.doubtful) < adjust.RoughWidth/2 && at+adjust.RoughWidth < len(columns) {
			continue
		}
		err := w.scanExactly(b, s.doubtful, s.places)
		clear(s.doubtful)
		if s.doubtful, s.places = s.doubtful[:0], s.places[:0]; err != nil {
			return err
		}
	}
	return nil
}

func (w *worker) keepDoubtful(b *block.Block, at int, columns []block.Column) {
	s, q := &w.sifter, w.query
	var p *adjust.RoughPanel
	if s.resting--; s.resting < 0 && !slices.ContainsFunc(w.ranks.rests, topk.Rest.Empty) {
		p = w.meter.LoadRoughly(columns, q.roughProbe())
	}
	before, vectors := len(s.doubtful), len(q.Vectors)
	for i := range columns {
		if p == nil || !p.Sure[i] || !w.rulesOut(p.Dots[i*vectors:][:vectors], p.Errors[i*vectors:][:vectors]) {
			s.doubtful, s.places = append(s.doubtful, columns[i]), append(s.places, at+i)
			continue
		}
		if w.census.Imputed += int64(p.Missing[i]); w.digesting {
			w.census.Digest += digest(b.FirstIndex+int64(at+i), &columns[i])
		}
	}
	if p != nil && 3*(len(s.doubtful)-before) > 2*len(columns) {
		s.resting = restAfterWaste
	}
}

// rulesOut reports whether no column whose dots lie within the errors could change the summary.
func (w *worker) rulesOut(dots, errors []float64) bool {
	q := w.query
	for j := range q.Rankings {
		ranking := &q.Rankings[j]
		_, height := ranking.Grade(sum(ranking.Terms, dots), 1)
		height += errorOf(ranking.Terms, errors) + 2*zeroScore*ranking.Size
		if height > w.ranks.rests[j].Height || ranking.reaches(height, 1, w.ranks.heaps[j].height()) {
			return false
		}
	}
	for i := range q.Races {
		race, bar := &q.Races[i], w.races.fields[i].height()
		level, cosine := race.line(dots)
		if math.Abs(level+cosine*bar)+errors[0]+math.Abs(bar-race.Score)*errors[race.Vector] > bar {
			return false
		}
	}
	return w.bands.surelyPasses(q, dots, errors)
}

func errorOf(terms []Term, errors []float64) (total float64) {
	for _, t := range terms {
		total += math.Abs(t.Factor) * errors[t.Vector]
	}
	return total
}
