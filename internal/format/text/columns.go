package text

import (
	"strconv"

	"github.com/screend/screend/internal/fault"
)

// mostUnasked is how many columns TakeAll holds beyond those named, so that a
// biobank's table of thousands of traits need not fit in memory.
const mostUnasked = 32

func generatedName(index int) string { return "x" + strconv.Itoa(index) }

// planColumns gives each column its role when features are in columns, and returns where the rows start.
func (t *table) planColumns() (position, error) {
	t.idColumn = t.matchingColumn()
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
	switch {
	case column < t.margin:
		return ignored
	case t.take[name], name == t.ID && name != "", t.isRowNames(column, name), column == t.idColumn:
		return kept
	case t.mayHoldIDs(column):
		if t.TakeAll || t.exclude[name] {
			return kept
		}
		return candidate
	case t.exclude[name]:
		return ignored
	case !t.TakeAll:
		return numeric
	case len(t.held) < mostUnasked+len(t.take):
		return kept
	}
	return ignored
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
	h := &held{name: name, role: role, first: column == t.margin}
	switch {
	case name == t.ID && name != "":
		t.ids = h
	case t.take[name]:
	case t.isRowNames(column, name):
		t.ids = h
	case column == t.idColumn:
		if t.ids == nil || isUnnamed(t.ids.name) {
			t.ids = h
		}
	case t.mayHoldIDs(column):
		t.maybeIDs = h
	}
	h.taken = t.take[name] || t.TakeAll && h != t.ids && !t.exclude[name]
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
