package text

import "strings"

// explain words a flaw of the chunk at t.line.
func (t *table) explain(f *flaw) error {
	line := t.line + f.line
	switch f.kind {
	case openQuote:
		return t.unclosedQuote(line)
	case cutOff:
		return t.failAt(line, ": the file ends before the row has its %d cells, so it seems cut off; copy it again, or remove the line", t.width)
	case wrongWidth:
		if f.column > t.width && f.column <= t.widest {
			return t.failAt(line, " has a value beyond column %d, in a column that has no name; name it in the header, or remove the value", t.width)
		}
		other := t.start.line
		if t.short {
			other = t.layout.rows[0].line
		}
		return t.unequalLines(line, f.column, other, t.width, t.delimiter)
	}
	name, err := t.columnName(f.column)
	if err != nil {
		return err
	}
	place, cure := ", column "+show(name), "or leave the column out with `exclude` "+show(name)
	if t.transposed && f.row != "" {
		place, cure = ", row "+show(f.row)+place, "or leave its row or column out with `exclude`"
	}
	switch {
	case t.header != nil && f.text == name:
		return t.failAt(line, " repeats the header, as when files are joined end to end; remove the line")
	case f.kind == infinite:
		return t.failAt(line, "%s: %s is infinite; correct it or write NA, %s", place, show(f.text), cure)
	case t.decimal != 0 && readValue([]byte(f.text), 0).kind == number:
		return t.failAt(line, "%s: %s is not a number with `decimal` %q; correct the cell or the flag", place, show(f.text), t.Text.Decimal)
	case t.holdsText(f.column):
		return t.failAt(line, "%s holds text, such as %s, and features must be numbers; leave it out with `exclude` %s%s",
			place, show(f.text), show(name), t.otherUses())
	}
	return t.failAt(line, "%s: %s is not a number; correct it or write NA, %s", place, show(f.text), cure)
}

// holdsText says whether the sampled rows show words and no number in a column.
func (t *table) holdsText(column int) bool {
	cells := columnOf(t.layout.rows, column)
	return count(cells, isWord) > 1 && count(cells, isNumber) == 0
}

func (t *table) otherUses() string {
	if t.transposed {
		return ""
	}
	return ", or name it in `covariates` or `id`"
}

func (t *table) columnName(column int) (string, error) {
	index := column - count(t.grammar.specials, func(s special) bool { return s.column < column && s.role != candidate })
	switch {
	case !t.transposed:
		names, err := t.names.Slice(int64(index), 1)
		if err != nil || names[0] != "" {
			return strings.Join(names, ""), err
		}
	case t.header != nil:
		return t.headerIDs[index], nil
	}
	return generatedName(index), nil
}
