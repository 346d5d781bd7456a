package block

import (
	"fmt"
	"slices"
	"sort"
	"strings"
)

// Range is the column indices from Start up to, but not including, End.
type Range struct{ Start, End int64 }

// Ranges is a set of indices as rising, non-empty ranges that do not touch.
// Its methods leave the receiver as it was, except for Insert.
type Ranges []Range

// Count is the number of indices in the set.
func (s Ranges) Count() int64 {
	var count int64
	for _, r := range s {
		count += r.End - r.Start
	}
	return count
}

// Insert adds a range, reusing the receiver's storage as append does.
func (s Ranges) Insert(r Range) Ranges {
	if r.Start >= r.End {
		return s
	}
	from := sort.Search(len(s), func(i int) bool { return s[i].End >= r.Start })
	to := from
	for ; to < len(s) && s[to].Start <= r.End; to++ {
		r = Range{min(r.Start, s[to].Start), max(r.End, s[to].End)}
	}
	return slices.Replace(s, from, to, r)
}

// Union is the indices in either set.
func (s Ranges) Union(other Ranges) Ranges {
	union := make(Ranges, 0, len(s)+len(other))
	for len(s)+len(other) > 0 {
		if len(s) == 0 || len(other) > 0 && other[0].Start < s[0].Start {
			s, other = other, s
		}
		union, s = union.Insert(s[0]), s[1:]
	}
	return union
}

// Minus is the indices that are not in other.
func (s Ranges) Minus(other Ranges) Ranges {
	var rest Ranges
	for _, r := range s {
		i := sort.Search(len(other), func(i int) bool { return other[i].End > r.Start })
		for ; i < len(other) && other[i].Start < r.End; i++ {
			if other[i].Start > r.Start {
				rest = append(rest, Range{r.Start, other[i].Start})
			}
			r.Start = other[i].End
		}
		if r.Start < r.End {
			rest = append(rest, r)
		}
	}
	return rest
}

// String shows the first few ranges with inclusive ends, as in "0-99, 200".
func (s Ranges) String() string {
	const shown = 8
	var parts []string
	for _, r := range s[:min(len(s), shown)] {
		if r.End == r.Start+1 {
			parts = append(parts, fmt.Sprint(r.Start))
		} else {
			parts = append(parts, fmt.Sprintf("%d-%d", r.Start, r.End-1))
		}
	}
	if len(s) > shown {
		parts = append(parts, fmt.Sprintf("and %d more ranges", len(s)-shown))
	}
	if len(s) == 0 {
		return "none"
	}
	return strings.Join(parts, ", ")
}
