package text

import (
	"slices"
	"strconv"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/headers"
	"github.com/screend/screend/internal/format/source"
)

// isHeader tells names from a first row of data, which may hold a typo.
func (r *reader) isHeader(top *line, rows []*line) bool {
	words, numbers := top.words(), top.numbers()
	switch {
	case top.wanted, r.namesKnownIDs(top) && top.known > count(top.head, isFraction) && top.known > 2:
		return true
	case numbers == 0 && words > 1:
		return !recurs(top, rows)
	case numbers == 0:
		// One word with missing values beside it is a row that starts with its id.
		return words == 1 && (count(top.head, func(e entry) bool { return e.kind == missing }) == 0 || !isWord(top.head[0]))
	case words > numbers && words > medianOf(rows, (*line).words):
		return true
	}
	names := slices.DeleteFunc(slices.Clone(top.head[1:]), isBlank)
	if len(names) == 0 || !distinct(textsOf(names)) {
		return false
	}
	return hasCorner(top, rows) || areLabels(top, names, rows)
}

// recurs is true of a line such as "s1,case" above others with that label, but not of a header that is repeated.
func recurs(top *line, rows []*line) bool {
	return !source.IsIDName(top.head[0].text) && !isBlank(top.head[0]) && slices.ContainsFunc(rows, func(row *line) bool {
		return row.width == top.width && row.numbers() == 0 && row.head[0].text != top.head[0].text &&
			slices.Equal(textsOf(row.head[1:]), textsOf(top.head[1:]))
	})
}

// isShortHeaderOfNumbers recognises numeric names that R wrote above rows with text names.
func isShortHeaderOfNumbers(top *line, rows []*line) bool {
	return len(rows) > 0 && top.width == rows[0].width-1 && all(columnOf(rows, 0), isWord) &&
		all(top.head, entry.isInteger) && distinct(textsOf(top.head))
}

// hasCorner recognises a header by its first cell, as in ",0,1,2" or "gene,101,102".
func hasCorner(top *line, rows []*line) bool {
	corner, below := top.head[0], columnOf(rows, 0)
	if source.IsIDName(corner.text) {
		return true
	}
	if !isBlank(corner) || len(below) == 0 {
		return false
	}
	return count(below, isWord) > len(below)/2 || isCounting(textsOf(below)) || top.words() > 0 && count(top.head, isFraction) == 0
}

// areLabels recognises numbers that name columns by how they differ from the rows below.
func areLabels(top *line, names []entry, rows []*line) bool {
	if len(rows) == 0 {
		return false
	}
	below := rows[0].head[1:]
	quoted := func(e entry) bool { return e.quoted }
	padded := func(e entry) bool { return isZeroPadded(e.text) }
	fractionsBelow := medianOf(rows, func(l *line) int { return count(l.head[1:], isFraction) })
	integers := count(top.head, isFraction) == 0
	switch {
	case all(names, quoted) && !all(below, quoted):
		return true
	case count(names, padded) > 1 && count(below, padded) == 0:
		return true
	case isCounting(textsOf(top.head)) || isWord(top.head[0]) && isCounting(textsOf(names)):
		return len(names) >= 4 || fractionsBelow > 0
	case integers && len(names) >= 4 && fractionsBelow > len(names)*3/4:
		return true
	}
	return len(names) >= 10 && isMonotone(names) && !isMonotone(below)
}

func isMonotone(cells []entry) bool {
	rises, falls := 0, 0
	for i := 1; i < len(cells); i++ {
		if cells[i].number > cells[i-1].number {
			rises++
		} else if cells[i].number < cells[i-1].number {
			falls++
		}
	}
	return max(rises, falls) == len(cells)-1
}

// namesKnownIDs says whether a line lists the other file's samples.
func (r *reader) namesKnownIDs(l *line) bool {
	if l.known < 2 || l.knownDup > l.known/10 {
		return false
	}
	words := count(l.head, func(e entry) bool { return isWord(e) && r.known[e.text] })
	return words >= 2 || 2*l.known >= min(len(r.known), l.filled)
}

// inRows says whether each row is a feature. It tells the user if that was not asked for.
func (r *reader) inRows(l *layout) bool {
	if r.FeaturesInRows || l.frame.format != plainTable || l.header != nil && l.header.naming {
		return true
	}
	first := columnOf(l.rows, l.margin)
	ids := setOf(slices.DeleteFunc(textsOf(first), func(text string) bool { return !r.known[text] }))
	if l.header == nil || 2*len(ids) >= max(len(first), 1) && l.familiar.At(0).Role != headers.Annotation {
		return false
	}
	// Columns that are merely numbered would match any numbered samples.
	if names := textsOf(l.header.head); r.namesKnownIDs(l.header) && !isCounting(names) && !isCounting(names[1:]) {
		r.note(fault.TableLayout, "the header holds the sample ids, so each row was read as a feature")
		return true
	}
	if l.familiar == nil || !l.familiar.InRows || l.header.takes || r.TakeAll || r.IgnoreLayout {
		return false
	}
	// Regions or genes can be the samples of a --y without ids, and their labels are then excluded.
	if l.header.wantedFirst && len(r.known) == 0 && r.WantedSamples > 0 && r.WantedSamples != l.width-len(l.familiar.Header) {
		r.note(fault.TableLayout, "the header is that of %s, but the rows were read as samples, since the first column is left out", l.familiar.Name)
		return false
	}
	r.note(fault.TableLayout, "the header is that of %s, so each row was read as a feature", l.familiar.Name)
	return true
}

// hasFeatureNames says, when features are in rows, whether the first column labels them.
func (r *reader) hasFeatureNames(l *layout) bool {
	cells := columnOf(l.rows, l.margin)
	if l.frame.format != plainTable || l.short || count(cells, isWord) > len(cells)/2 {
		return true
	}
	if l.header == nil || l.width == 1 {
		return false
	}
	corner := l.header.head[l.margin]
	switch {
	case r.known[corner.text]:
		return false
	case isUnnamed(corner.text), corner.text == r.ID, source.IsIDName(corner.text):
		return true
	case count(cells, isFraction) > 0 || !distinct(textsOf(cells)):
		return false
	}
	names := l.header.head[l.margin+1:]
	fractions := medianOf(l.rows, func(row *line) int { return count(row.head, isFraction) })
	hasDigit := func(e entry) bool { return strings.ContainsAny(e.text, "0123456789") }
	return r.namesKnownIDs(l.header) || fractions > len(names)/2 || !hasDigit(corner) && all(names, hasDigit)
}

// isUnnamed is true of the header cell that R and pandas put above row names.
func isUnnamed(name string) bool { return name == "" || name == "Unnamed: 0" }

// isCounting is true of 0, 1, 2, … and of 1, 2, 3, ….
func isCounting(texts []string) bool {
	if len(texts) == 0 {
		return false
	}
	first := 0
	if texts[0] == "1" {
		first = 1
	}
	for i, text := range texts {
		if text != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

func distinct(texts []string) bool { return len(setOf(texts)) == len(texts) }
