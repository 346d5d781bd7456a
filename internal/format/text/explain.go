package text

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/screend/screend/internal/format/source"
)

// explain words a flaw in the shape of a line.
func (t *table) explain(f *flaw) error {
	switch {
	case f.kind == openQuote:
		return t.unclosedQuote(f.line)
	case f.kind == cutOff:
		return t.failAt(f.line, ": the file ends before the row has its %d cells, so it seems cut off; copy it again, or remove the line", t.width)
	case f.kind == spaced:
		return t.failAt(f.line, " has spaces between its cells, where the lines above have %v; mend the line", t.delimiter)
	case f.column > t.width && f.column <= t.widest:
		return t.failAt(f.line, " has a value beyond column %d, in a column that has no name; name it in the header, or remove the value", t.width)
	}
	other := t.start.line
	if t.short {
		other = t.layout.rows[0].line
	}
	return t.unequalLines(f.line, f.column, other, t.width, t.delimiter)
}

// explainStrays names all the columns or rows of text at once, or else the first bad cell.
func (t *table) explainStrays(bad []*stray) error {
	first := bad[0]
	name := t.columnName(first.index)
	switch {
	case t.header != nil && first.text == name:
		return t.failAt(first.line, " repeats the header, as when files are joined end to end; remove the line")
	case t.decimal != 0 && first.kind != infinite && readValue([]byte(first.text), 0).kind == number:
		return t.explainCell(first, name, fmt.Sprintf("is not a number with `decimal` %q; correct the cell or that choice", t.Text.Decimal))
	case first.kind == infinite:
		return t.explainCell(first, name, "is infinite; correct it or write NA, or leave it out with "+t.excluding(first, name))
	}
	if rows := t.textRows(); len(rows) > 0 {
		return t.explainText(first.line, first.text, "row", rows)
	}
	var columns []string
	example := first
	// One word in many columns is likelier a code for a missing value.
	oneWord := len(bad) > 1 && all(bad, func(s *stray) bool { return s.text == first.text })
	for _, s := range slices.SortedFunc(slices.Values(bad), func(a, b *stray) int { return a.column - b.column }) {
		cells := columnOf(t.layout.rows, s.column)
		onlyWords := count(cells, isWord) > 0 && count(cells, isNumber) == 0 || s.count >= t.rows
		if s.count > 1 && (onlyWords || !oneWord && (t.transposed || 2*s.count > t.rows)) {
			columns, example = append(columns, t.columnName(s.index)), s
		}
	}
	if len(columns) == 0 {
		return t.explainCell(first, name, fmt.Sprintf("is not a number; correct it, or if it means missing, give %s, or leave it out with %s",
			source.Advise("missing", first.text), t.excluding(first, name)))
	}
	if h := t.maybeIDs; h != nil && h.role == candidate && !t.areIDs(h) && t.isAllText(h) {
		columns = slices.Insert(columns, 0, h.name)
	}
	return t.explainText(example.line, example.text, "column", columns)
}

// textRows names the rows that have words in columns of numbers, and no number.
func (t *table) textRows() (names []string) {
	annotation := len(t.strays) - len(t.badStrays())
	for _, r := range t.wordy {
		if 2*r.words > t.samples+annotation && r.name != "" {
			names = append(names, guessText(r.name))
		}
	}
	return names
}

func (t *table) explainCell(s *stray, column, problem string) error {
	return t.failAt(s.line, "%s, column %s: %s %s", source.If(s.row != "", ", row "+show(s.row)), show(column), show(s.text), problem)
}

func (t *table) excluding(s *stray, column string) string {
	return source.Advise("exclude", cmp.Or(guessText(s.row), column))
}

func (t *table) explainText(line int, example, kind string, names []string) error {
	if t.width == 1 {
		return t.failAt(line, ": the only column holds text, such as %s, and features must be numbers; check the file%s", show(example), t.orDelimiter())
	}
	return t.fail("holds text in %s, such as %s on line %d, and features must be numbers; leave out what is no covariate with %s%s",
		source.Plural(len(names), kind), show(example), line, source.Advise("exclude", names...), t.orOtherWayRound())
}

// orOtherWayRound is for text that may be annotation, in a table whose samples were not found.
func (t *table) orOtherWayRound() string {
	if t.header != nil && t.header.known == 0 && !slices.ContainsFunc(t.held, t.matchesKnown) {
		if cure := source.SpellAlike(textsOf(t.header.head), t.KnownIDs, "this file", "the other"); cure != "" {
			return ". But the samples seem to be in the header: " + cure
		}
	}
	foundSamples := t.transposed || t.header != nil && t.header.takes || t.rows == t.WantedSamples ||
		slices.ContainsFunc(t.held, t.matchesKnown)
	return source.If(!foundSamples && (len(t.known) == 0 || t.header == nil), ", or if each row is a feature, give `features_in_rows`")
}

func (t *table) columnName(index int) string {
	if t.transposed {
		return t.sampleNames[index]
	}
	names, _ := t.names.Slice(int64(index), 1) // a place will do for a name that cannot be read back
	return cmp.Or(strings.Join(names, ""), generatedName(index))
}
