package source

import "strings"

// Finder looks for wanted names among a file's names as they stream by, and
// remembers the nearest miss for each.
type Finder struct {
	wanted []sought
	index  map[string]int
}

type sought struct {
	Absence
	folded   string
	distance int
	found    bool
}

// NewFinder looks for the names that a request takes, excludes or uses as ids.
func NewFinder(r Request) *Finder {
	f := &Finder{index: map[string]int{}}
	for _, names := range [][]string{r.Take, r.Exclude, {r.ID}} {
		for _, name := range names {
			if _, repeated := f.index[name]; name != "" && !repeated {
				f.index[name] = len(f.wanted)
				f.wanted = append(f.wanted, sought{Absence{Name: name}, strings.ToLower(name), 2 + len(name)/4, false})
			}
		}
	}
	return f
}

// See takes note of one of the file's names.
func (f *Finder) See(name string) {
	if i, ok := f.index[name]; ok {
		f.wanted[i].found = true
		return
	}
	// Suggestions cost an edit distance for each pair, so long lists get only a few.
	const suggested = 8
	for i := range f.wanted[:min(len(f.wanted), suggested)] {
		w := &f.wanted[i]
		if w.found || max(len(name)-len(w.folded), len(w.folded)-len(name)) >= w.distance {
			continue
		}
		if d := editDistance(w.folded, strings.ToLower(name)); d < w.distance {
			w.distance, w.Nearest = d, strings.Clone(name)
		}
	}
}

// Absent lists the wanted names that were not seen.
func (f *Finder) Absent() []Absence {
	var absent []Absence
	for _, w := range f.wanted {
		if !w.found {
			absent = append(absent, w.Absence)
		}
	}
	return absent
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
