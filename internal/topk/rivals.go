package topk

import (
	"cmp"
	"math"
	"slices"
)

// Rival is a column that outscores a selected one until that one's score reaches End.
type Rival struct {
	End  float64
	Dots [3]float64 // of its fingerprint
}

// Rivals are distinct columns, by falling End.
type Rivals []Rival

// BestRivals keeps the first so many of any rivals, counting duplicates once. It reorders its argument.
func BestRivals(all []Rival, keep int) Rivals {
	key := func(r Rival) float64 { return math.Abs(r.Dots[0]) }
	slices.SortFunc(all, func(a, b Rival) int { return cmp.Compare(key(a), key(b)) })
	distinct := all[:0]
next:
	for _, r := range all {
		for i := len(distinct) - 1; i >= 0 && key(r)-key(distinct[i]) <= DuplicateGap; i-- {
			if twin := &distinct[i]; (Likeness{}).Same(&Fingerprint{Dots: twin.Dots}, &Fingerprint{Dots: r.Dots}) {
				twin.End = max(twin.End, r.End)
				continue next
			}
		}
		distinct = append(distinct, r)
	}
	slices.SortFunc(distinct, func(a, b Rival) int { return cmp.Compare(b.End, a.End) })
	return distinct[:min(keep, len(distinct))]
}

// Bar is the End of the rival in the given place, counted from 1, and never less than least.
func (r Rivals) Bar(place int, least float64) float64 {
	if len(r) < place {
		return least
	}
	return max(least, r[place-1].End)
}
