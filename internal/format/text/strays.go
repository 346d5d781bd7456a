package text

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

const (
	// mostStrays bounds the columns that are remembered for holding text.
	mostStrays = 4096
	// graceValues is how far reading goes on after a bad cell, so that one message can name all the text.
	graceValues = 1 << 21
)

// stray is the cells of one column that should be numbers and are not. With features in
// rows, they make it annotation if it has no number. Otherwise they are an error.
type stray struct {
	flaw  // the first
	count int
	index int // of the column among the values
}

func (p *parser) addStray(c cell, v value) {
	p.values = append(p.values, math.NaN())
	if len(p.rows) > 0 {
		p.rows[len(p.rows)-1].words++
	}
	if s := p.strays[p.column]; s != nil {
		s.count++
		return
	}
	kind := notNumber
	if v.kind == number {
		kind = infinite
	}
	if p.strays == nil {
		p.strays = map[int]*stray{}
	}
	if len(p.strays) <= mostStrays {
		p.strays[p.column] = &stray{flaw: flaw{kind, p.lines, p.column, c.String(), p.row.name}, count: 1}
	}
}

// census is what a table has learnt of its columns' content.
type census struct {
	strays map[int]*stray
	// With features in rows, bare lists the samples that have shown no number yet, and wordy the rows with words and no number.
	bare  []int
	wordy []row
	spent int // of graceValues
}

func (t *table) addStrays(h *harvest) {
	for _, column := range slices.Sorted(maps.Keys(h.strays)) {
		if s := h.strays[column]; t.strays[column] != nil {
			t.strays[column].count += s.count
		} else if len(t.strays) <= mostStrays {
			s.line, s.index = s.line+t.line, t.valueIndex(column)
			t.strays[column] = s
		}
	}
	if !t.transposed {
		return
	}
	t.bare = slices.DeleteFunc(t.bare, func(sample int) bool {
		for at := sample; at < len(h.values); at += t.samples {
			if !math.IsNaN(h.values[at]) {
				return true
			}
		}
		return false
	})
	values := h.values
	for _, r := range h.rows {
		if r.role != numeric || len(values) < t.samples {
			continue
		}
		if r.words > len(t.bare) && len(t.wordy) < mostStrays && all(values[:t.samples], math.IsNaN) {
			t.wordy = append(t.wordy, r)
		}
		values = values[t.samples:]
	}
}

func (t *table) valueIndex(column int) int {
	return column - count(t.grammar.specials, func(s special) bool { return s.column < column && s.role != candidate })
}

// badStrays lists those that are errors, the earliest first.
func (t *table) badStrays() (bad []*stray) {
	for _, s := range t.strays {
		_, bare := slices.BinarySearch(t.bare, s.index)
		if !bare || len(t.strays) > mostStrays || t.known[t.sampleNames[s.index]] {
			bad = append(bad, s)
		}
	}
	slices.SortFunc(bad, func(a, b *stray) int { return cmp.Or(a.line-b.line, a.column-b.column) })
	return bad
}

// checkStrays lets a chunk pass while there is more to learn for the message.
func (t *table) checkStrays(h *harvest) error {
	bad := t.badStrays()
	if h.flaw != nil {
		if h.flaw.line += t.line; len(bad) == 0 || bad[0].line >= h.flaw.line {
			return t.explain(h.flaw)
		}
	}
	if len(bad) == 0 {
		return nil
	}
	if t.spent += len(h.values); h.flaw != nil || t.spent > graceValues && t.rows > 2 {
		return t.explainStrays(bad)
	}
	return nil
}
