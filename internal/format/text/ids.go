package text

import "github.com/screend/screend/internal/fault"

// settleIDs decides, with the whole column in hand, whether the first column holds ids.
func (t *table) settleIDs() error {
	h := t.maybeIDs
	if h == nil {
		return nil
	}
	v, _ := t.variable(h)
	named := t.ids != nil && !isUnnamed(t.ids.name)
	text := v.Numbers == nil && v.NumericCells == 0
	var isIDs bool
	switch {
	case named:
	case t.matchesKnown(h):
		isIDs = true
	case !h.first:
	case t.exclude[h.name]:
		isIDs = text && len(t.known) == 0 && distinct(h.cells)
	case text:
		// A lone word among missing values is a typo.
		isIDs = 2*count(v.Text, func(cell string) bool { return cell != "" }) > len(v.Text)
	case arePaddedCodes(h.cells):
		isIDs = true
		t.note(fault.IDColumn, "column %s holds codes such as %s, and was taken for the sample ids", show(h.name), show(h.cells[0]))
	}
	if isIDs {
		t.ids, h.taken = h, false
		return nil
	}
	if h.role != candidate {
		return nil
	}
	switch {
	case text:
		return t.fail("has text in column %s, such as %s on %s, and features must be numbers; leave it out with `exclude` %[1]s%[4]s",
			show(h.name), show(v.FirstText), v.FirstTextAt, t.otherUses())
	case v.Numbers == nil:
		return t.fail("has %s on %s, column %s, which is not a number; correct it or write NA, or if the column holds sample ids, give `id` %[3]s",
			show(v.FirstText), v.FirstTextAt, show(h.name))
	case !named && (isIDName(h.name) || isCounting(h.cells) && len(h.cells) > 3) && distinct(h.cells):
		t.note(fault.IDColumn, "column %s holds numbers and was used as a feature; if they are sample ids, give `id` %[1]s", show(h.name))
	}
	return nil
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
	if isIDName(h.name) {
		return matches > 0
	}
	return 2*matches > min(len(cells), len(t.known)) && 10*len(cells) >= 9*len(h.cells)
}

// arePaddedCodes is true of distinct ids such as 01005 and 44001. One typo cannot make it so.
func arePaddedCodes(cells []string) bool {
	sameLength := func(cell string) bool { return len(cell) == len(cells[0]) && allDigits(cell) }
	return count(cells, isZeroPadded) > 1 && all(cells, sameLength) && distinct(cells)
}
