package stream

import (
	"math"
	"slices"
)

// triage returns the columns that must be scanned whatever the heaps' bars, and leaves the others pending.
func (v *sieve) triage(width int) (doubtful []int32) {
	q := v.query
	v.norms, v.pending = slices.Grow(v.norms[:0], width)[:width], slices.Grow(v.pending[:0], width)
	for i := range width {
		norm := v.sweep.Norm(i)
		if v.norms[i] = norm; norm > 0 && q.Digest {
			v.census.Digest += digestOf(v.strip.Start+int64(i), v.sweep.Mark(i))
		}
		switch {
		case norm == 0 || len(q.Bands)+len(q.Races) > 0 && !v.constrainsNothing(i):
			doubtful = append(doubtful, int32(i))
		case len(q.Rankings) > 0:
			v.pending = append(v.pending, int32(i))
		}
	}
	return doubtful
}

func (v *sieve) constrainsNothing(i int) bool {
	v.sweep.Dots(v.dots, i, v.norms[i])
	weight := v.query.Weight(v.norms[i])
	return (v.query.clears(0, v.dots[0]*weight) || v.bands.passes(v.query, v.dots, weight)) && v.races.trails(v.query, v.dots)
}

// grade is a column's height in a ranking, and its weight.
func (v *sieve) grade(ranking *Ranking, i int32) (height, weight float64) {
	lead, weight := v.dots[:v.query.Lead], v.query.Weight(v.norms[i])
	v.sweep.Dots(lead, int(i), v.norms[i])
	_, height = ranking.Grade(sum(ranking.Terms, lead), weight)
	return height, weight
}

// promising dismisses the pending columns that fall short of every bar, and appends about a batch of
// the best of the others. Scanning the best first raises the bars, which dismisses most of what is left.
func (v *sieve) promising(chosen []int32) []int32 {
	rankings := v.query.Rankings
	bars, cuts, heights := make([]float64, len(rankings)), make([]float64, len(rankings)), make([]float64, len(rankings))
	for j := range rankings {
		bars[j], cuts[j] = v.ranks.heaps[j].height(), v.cut(&rankings[j])
	}
	v.pending = slices.DeleteFunc(v.pending, func(i int32) bool {
		var weight float64
		var alive, best bool
		for j := range rankings {
			heights[j], weight = v.grade(&rankings[j], i)
			reaches := rankings[j].reaches(heights[j], weight, bars[j])
			alive, best = alive || reaches, best || reaches && heights[j] >= cuts[j]
		}
		if best {
			chosen = append(chosen, i)
		} else if !alive {
			for j, height := range heights {
				v.ranks.rests[j].Add(height, weight)
			}
		}
		return best || !alive
	})
	return chosen
}

// cut estimates, from a sample, the height that this core's share of a heap's worth of pending columns reach.
func (v *sieve) cut(ranking *Ranking) float64 {
	// A share of the pending ones too, so that many duplicates or ties take few rounds.
	wanted := max(ranking.Keep*5/4/v.peers, len(v.pending)/64) + 8
	if len(v.pending) <= 2*wanted {
		return math.Inf(-1)
	}
	step := wanted/128 + 1
	var sample []float64
	for at := 0; at < len(v.pending); at += step {
		height, _ := v.grade(ranking, v.pending[at])
		sample = append(sample, height)
	}
	slices.Sort(sample)
	return sample[len(sample)-1-wanted/step]
}
