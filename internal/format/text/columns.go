package text

import (
	"strconv"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/headers"
)

// mostUnasked is how many columns TakeAll holds beyond those named, so that a
// biobank's table of thousands of traits need not fit in memory.
const mostUnasked = 32

func generatedName(index int) string { return "x" + strconv.Itoa(index) }

// planColumns gives each column its role when features are in columns, and returns where the rows start.
func (t *table) planColumns() (position, error) {
	if t.idColumn = -1; t.familiarColumn(0).Role == headers.Values {
		t.idColumn = t.matchingColumn()
	}
	body, err := t.eachName(func(column int, name string) error {
		t.finder.See(name)
		role := t.columnRole(column, name)
		if role != numeric {
			t.grammar.specials = append(t.grammar.specials, special{column, role})
		}
		if role == numeric || role == candidate {
			if err := t.names.Append(name); err != nil {
				return err
			}
		}
		if role == kept || role == candidate {
			return t.holdColumn(column, name, role)
		}
		return nil
	})
	t.appender = t.spool.AppendRows(t.names.Len())
	return body, err
}

// eachName visits the name of every column, and returns where the rows start.
func (t *table) eachName(visit func(column int, name string) error) (position, error) {
	if t.header == nil {
		return t.start, t.eachGeneratedName(visit)
	}
	next := 0
	if t.short {
		if err := visit(0, ""); err != nil {
			return position{}, err
		}
		next++
	}
	s := t.scan(t.start, t.delimiter)
	err := s.readLine(t.header.comment, func(_ int, c cell) error {
		if next == t.width {
			return nil
		}
		name, err := t.text(c.String(), t.start.line)
		if err != nil {
			return err
		}
		next++
		return visit(next-1, name)
	})
	if err == nil && next < t.width {
		err = t.unequalLines(t.layout.rows[0].line, t.width, t.start.line, next, t.delimiter)
	}
	return s.position(), err
}

func (t *table) eachGeneratedName(visit func(column int, name string) error) error {
	first := columnOf(t.layout.rows, 0)
	labels := 0
	if t.width > 1 && count(first, isWord) > 0 && count(first, isNumber) == 0 {
		labels = 1
		t.note(fault.TableLayout, "line %d (%s) was read as data, not as a header", t.start.line, show(t.layout.rows[0].summary()))
	}
	for column := range t.width {
		name := ""
		if column >= labels {
			name = generatedName(column - labels)
		}
		if err := visit(column, name); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) columnRole(column int, name string) role {
	asked, familiar := t.asked, t.familiarColumn(column).Role
	switch {
	case column < t.margin:
		return ignored
	case asked.Names(name), asked.IsID(name), familiar == headers.ID, familiar == headers.Family && !asked.Excludes(name):
		return kept
	case familiar != headers.Values:
		return ignored
	case t.isRowNames(column, name), column == t.idColumn, asked.Takes(name):
		return kept
	case t.mayHoldIDs(column):
		if t.TakeAll || asked.Excludes(name) {
			return kept
		}
		return candidate
	case asked.Excludes(name), t.TakeAll && t.holdsEnough():
		return ignored
	case t.TakeAll:
		return kept
	}
	return numeric
}

func (t *table) familiarColumn(column int) headers.Column {
	if t.familiar == nil || t.familiar.InRows {
		return headers.Column{}
	}
	return t.familiar.At(column)
}

func (t *table) isRowNames(column int, name string) bool {
	return column == t.margin && t.width > t.margin+1 && isUnnamed(name)
}

// mayHoldIDs is true of the first column, and of the one after row names.
func (t *table) mayHoldIDs(column int) bool {
	return column == t.margin && t.width > t.margin+1 ||
		column == t.margin+1 && t.ids != nil && isUnnamed(t.ids.name) && t.width > t.margin+2
}

func (t *table) holdColumn(column int, name string, role role) error {
	h := &held{name: name, role: role, first: column == t.margin, column: t.familiarColumn(column)}
	switch {
	case t.asked.IsID(name):
		t.ids = h
	case h.column.Role == headers.ID:
		if t.ids == nil || isUnnamed(t.ids.name) {
			t.ids = h
		}
	case h.column.Role == headers.Family:
		t.families = h
	case t.asked.Names(name):
	case t.isRowNames(column, name):
		t.ids = h
	case column == t.idColumn:
		if t.ids == nil || isUnnamed(t.ids.name) {
			t.ids = h
		}
	case t.mayHoldIDs(column):
		t.maybeIDs = h
	}
	h.taken = t.asked.Names(name) || h != t.ids && h.column.Role == headers.Values && (t.asked.Takes(name) || t.TakeAll && !t.asked.Excludes(name))
	return t.hold(h, t.start.line)
}

// addSamples deals the kept cells out to their columns.
func (t *table) addSamples(h *harvest) error {
	for _, text := range h.texts {
		column := t.held[t.nextHeld]
		column.cells = append(column.cells, text)
		t.nextHeld = (t.nextHeld + 1) % len(t.held)
	}
	for _, row := range h.rows {
		t.sampleLines = append(t.sampleLines, t.line+row.line)
	}
	t.samples += len(h.rows)
	return t.checkSamples()
}
