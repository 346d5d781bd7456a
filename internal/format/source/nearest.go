package source

import (
	"slices"
	"strings"
)

// Finder looks for wanted names among a file's names as they stream by, and
// remembers the nearest miss for each.
type Finder struct {
	wanted   []sought
	index    map[string]int
	patterns []int
}

type sought struct {
	Absence
	folded         string
	distance       int
	found, matched bool
}

// NewFinder looks for every name in a request.
func NewFinder(r Request) *Finder {
	f := &Finder{index: map[string]int{}}
	for _, name := range slices.Concat(r.Take, r.Exclude, []string{r.ID, r.FeatureNames}) {
		if _, repeated := f.index[name]; name == "" || repeated {
			continue
		}
		if f.index[name] = len(f.wanted); slices.Contains(r.Patterns, name) {
			f.patterns = append(f.patterns, len(f.wanted))
		}
		f.wanted = append(f.wanted, sought{Absence: Absence{Name: name}, folded: strings.ToLower(name), distance: 2 + len(name)/4})
	}
	return f
}

// See takes note of one of the file's names.
func (f *Finder) See(name string) {
	for _, i := range f.patterns {
		w := &f.wanted[i]
		w.matched = w.matched || name != w.Name && Matches(w.Name, name)
	}
	if i, ok := f.index[name]; ok {
		f.wanted[i].found = true
		return
	}
	// Suggestions cost an edit distance for each pair, so long lists get only a few.
	const suggested = 8
	for i := range f.wanted[:min(len(f.wanted), suggested)] {
		w := &f.wanted[i]
		if w.found || w.matched || max(len(name)-len(w.folded), len(w.folded)-len(name)) >= w.distance {
			continue
		}
		if d := editDistance(w.folded, strings.ToLower(name)); d < w.distance {
			w.distance, w.Nearest = d, strings.Clone(name)
		}
	}
}

// Lookup reports on the names seen.
func (f *Finder) Lookup() (l Lookup) {
	for i, w := range f.wanted {
		if w.matched {
			l.Matched = append(l.Matched, w.Name)
		}
		if w.found && slices.Contains(f.patterns, i) {
			l.Literal = append(l.Literal, w.Name)
		}
		if !w.found && !w.matched {
			l.Absent = append(l.Absent, w.Absence)
		}
	}
	return l
}

func editDistance(a, b string) int {
	row := make([]int, 0, 64)
	for j := range len(b) + 1 {
		row = append(row, j)
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
