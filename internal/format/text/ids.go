package text

import (
	"fmt"
	"slices"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// settleIDs decides, with the whole column in hand, whether the first column, such as FID, holds ids.
func (t *table) settleIDs() error {
	if f := t.families; f != nil && !t.asked.IsID(t.ids.name) && !t.matchesKnown(t.ids) && t.matchesKnown(f) &&
		(t.asked.Excludes(t.ids.name) || !distinct(t.ids.cells)) {
		t.note(fault.IDColumn, "the samples were matched by %s, as %s has none of the other file's ids", show(f.name), show(t.ids.name))
		t.ids, t.families = f, nil
	}
	h := t.maybeIDs
	if h == nil {
		return nil
	}
	v, _ := t.variable(h)
	switch {
	case t.areIDs(h):
		if t.ids, h.taken = h, false; v.NumericCells > 0 && !t.matchesKnown(h) {
			t.note(fault.IDColumn, "column %s holds codes such as %s, and was taken for the sample ids", show(h.name), show(h.cells[0]))
		}
	case h.role != candidate || v.Numbers != nil:
	case v.NumericCells == 0:
		return t.explainText(t.lineOf(h, slices.Index(h.cells, v.FirstText)), v.FirstText, "column", []string{h.name})
	default:
		return t.fail("has %s on %s, column %s, which is not a number; correct it, or if it means missing, give %s%s", show(v.FirstText), v.FirstTextAt, show(h.name),
			source.Advise("missing", v.FirstText), source.If(t.ID == "", fmt.Sprintf(", or if the column holds sample ids, give `id` %q", h.name)))
	}
	return nil
}

func (t *table) areIDs(h *held) bool {
	switch {
	case t.ids != nil && !isUnnamed(t.ids.name):
		return false
	case t.matchesKnown(h):
		return true
	case !h.first:
		return false
	case t.asked.Excludes(h.name):
		return t.isAllText(h) && len(t.known) == 0 && distinct(h.cells)
	case t.isAllText(h):
		// A lone word among missing values is a typo.
		v, _ := t.variable(h)
		return 2*count(v.Text, func(cell string) bool { return cell != "" }) > len(v.Text) && (!t.asked.Takes(h.name) || 2*len(setOf(h.cells)) > len(h.cells))
	}
	return arePaddedCodes(h.cells)
}

func (t *table) isAllText(h *held) bool {
	v, _ := t.variable(h)
	return v.Numbers == nil && v.NumericCells == 0
}

// matchingColumn finds the other file's ids in a column of text other than the first, or gives -1.
func (t *table) matchingColumn() int {
	for column := t.margin; column < min(t.width, sampledCells) && len(t.known) > 0; column++ {
		cells := columnOf(t.layout.rows, column)
		matches := count(cells, func(e entry) bool { return t.known[e.text] })
		switch {
		case 2*matches <= len(cells):
		case column == t.margin:
			return -1
		case count(cells, isNumber) == 0:
			return column
		}
	}
	return -1
}

// matchesKnown says whether a column holds the other file's ids, and is not a
// count or an age that shares some values with them.
func (t *table) matchesKnown(h *held) bool {
	if len(t.known) == 0 {
		return false
	}
	cells, matches := setOf(h.cells), 0
	for cell := range cells {
		if t.known[cell] {
			matches++
		}
	}
	if source.IsIDName(h.name) {
		return matches > 0
	}
	return 2*matches > min(len(cells), len(t.known)) && 10*len(cells) >= 9*len(h.cells)
}

// arePaddedCodes is true of distinct ids such as 01005 and 44001. One typo cannot make it so.
func arePaddedCodes(cells []string) bool {
	sameLength := func(cell string) bool { return len(cell) == len(cells[0]) && allDigits(cell) }
	return count(cells, isZeroPadded) > 1 && all(cells, sameLength) && distinct(cells)
}
