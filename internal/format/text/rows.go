package text

import (
	"slices"

	"github.com/screend/screend/internal/format/headers"
	"github.com/screend/screend/internal/format/source"
)

// planRows finds the samples when features are in rows, and returns where the features start.
func (t *table) planRows() (position, error) {
	if f := t.frame; f.format == gct && t.width != 1+f.annotationColumns+f.samples {
		return position{}, t.failAt(t.start.line, " has %s but the counts on line 2 call for %d; mend one of them",
			source.Plural(t.width, "cell"), 1+f.annotationColumns+f.samples)
	}
	shape := headers.Table{Labels: -1, IsText: func(column int) bool { return column < sampledCells && isText(t.layout.rows, column) }}
	shape.IsIndex = func(column int) bool {
		return column < t.margin || column == shape.Labels && isUnnamed(shape.Header[column])
	}
	if t.hasFeatureNames(t.layout) {
		shape.Labels = t.margin
	}
	if t.familiar != nil && t.familiar.InRows {
		shape.Layout = t.familiar
	}
	body, err := t.eachName(func(column int, name string) error {
		shape.Header, t.samples = append(shape.Header, name), column
		return t.checkSamples()
	})
	if err != nil {
		return body, err
	}
	request := t.Request
	if t.header == nil { // a made-up name stands for a row
		request.Exclude = nil
	}
	t.plan = shape.Plan(request)
	if t.planSamples(shape.Header); t.samples == 0 {
		return body, t.failAt(t.start.line, " has no samples when split at %v; check the file%s", t.delimiter, t.orDelimiter())
	}
	if t.plan.Names >= 0 {
		t.grammar.nameColumn, t.grammar.rowRole = t.plan.Names, t.rowRole
	}
	t.appender = t.spool.AppendColumns(t.samples)
	return t.readAnnotationRows(body)
}

func (t *table) planSamples(header []string) {
	t.samples = 0
	for column, name := range header {
		if t.samples < len(t.plan.Samples) && t.plan.Samples[t.samples] == column {
			t.sampleNames, t.bare = append(t.sampleNames, name), append(t.bare, t.samples)
			t.samples++
			continue
		}
		if t.grammar.specials = append(t.grammar.specials, special{column, ignored}); !t.asked.Names(name) {
			t.finder.See(name)
		}
	}
	if t.headerIDs = (&held{cells: t.sampleNames, line: t.start.line}); t.header != nil {
		t.ids = t.headerIDs
	}
}

// rowRole runs on the parsers' goroutines, before the name is decoded for good.
func (t *table) rowRole(raw string) role {
	name := guessText(raw)
	switch {
	case t.asked.Takes(name), t.asked.IsID(name):
		return kept
	case t.asked.Excludes(name), headers.IsCounterSummary(name):
		return ignored
	case t.TakeAll:
		return kept
	}
	return numeric
}

// readAnnotationRows reads the rows that describe a GCT file's samples. They can be taken but are never features.
func (t *table) readAnnotationRows(from position) (position, error) {
	s := t.scan(from, t.delimiter)
	for range t.frame.annotationRows {
		line := s.line
		cells, err := s.readCells(t.widest + 1)
		switch {
		case isEOF(err):
			return from, t.fail("is cut off: it ends within the %s of annotations that line 2 announces; copy it again", source.Plural(t.frame.annotationRows, "row"))
		case err != nil:
			return from, err
		case len(cells) < t.width || len(cells) > t.widest:
			return from, t.unequalLines(line, len(cells), t.start.line, t.width, t.delimiter)
		}
		r, before := row{name: cells[0], role: t.rowRole(cells[0])}, len(t.held)
		if r.role == numeric {
			r.role = ignored
		}
		cells = cells[:t.width]
		for _, s := range slices.Backward(t.grammar.specials) {
			cells = slices.Delete(cells, s.column, s.column+1)
		}
		if err := t.addFeature(r, line, cells); err != nil {
			return from, err
		}
		if len(t.held) > before {
			t.held[before].column.Missing = []float64{gctMissing}
		}
	}
	return s.position(), nil
}

func (t *table) addFeatures(h *harvest) error {
	texts := h.texts
	for _, r := range h.rows {
		var cells []string
		if r.role == kept {
			cells, texts = texts[:t.samples], texts[t.samples:]
		}
		if err := t.addFeature(r, t.line+r.line, cells); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) addFeature(r row, line int, cells []string) error {
	name, err := t.text(r.name, line)
	if err != nil {
		return err
	}
	t.finder.See(name)
	if r.role == numeric {
		return t.names.Append(name)
	}
	if r.role == ignored && headers.IsCounterSummary(name) && !t.asked.Excludes(name) {
		t.plan.AddSummary(name)
	}
	if r.role == ignored || !t.asked.Takes(name) && !t.asked.IsID(name) && t.holdsEnough() {
		return nil
	}
	h := &held{name: name, cells: slices.Clone(cells), line: line, role: kept}
	if t.asked.IsID(name) {
		t.ids = h
	}
	h.taken = t.asked.Names(name) || h != t.ids
	return t.hold(h, line)
}
