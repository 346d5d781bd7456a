package text

import (
	"slices"

	"github.com/screend/screend/internal/fault"
)

// planRows finds the samples when features are in rows, and returns where the features start.
func (t *table) planRows() (position, error) {
	if !t.FeaturesInRows && t.frame.format == plainTable {
		t.note(fault.TableLayout, "the header holds the sample ids, so each row was read as a feature")
	}
	labels := t.margin
	if t.hasFeatureNames(t.layout) {
		labels += 1 + t.frame.annotationColumns
	}
	if f := t.frame; f.format == gct && t.width != labels+f.samples {
		return position{}, t.failAt(t.start.line, " has %s but the counts on line 2 call for %d; mend one of them",
			plural(t.width, "cell"), labels+f.samples)
	}
	body, err := t.eachName(func(column int, name string) error { return t.planSample(column, name, labels) })
	if err != nil {
		return body, err
	}
	if t.samples == 0 {
		return body, t.failAt(t.start.line, " has no samples when split at %v; check the file, or give `delimiter`", t.delimiter)
	}
	if t.header != nil {
		t.ids = &held{cells: t.headerIDs, line: t.start.line}
	}
	t.grammar.rowRole = t.rowRole
	t.appender = t.spool.AppendColumns(t.samples)
	return t.readAnnotationRows(body)
}

func (t *table) planSample(column int, name string, labels int) error {
	role := numeric
	switch {
	case column == t.margin && column < labels:
		role = naming
	case column < labels, t.exclude[name] && t.header != nil:
		role = ignored
	}
	if role != numeric {
		t.grammar.specials = append(t.grammar.specials, special{column, role})
		if !t.take[name] {
			t.finder.See(name)
		}
		return nil
	}
	if t.header != nil {
		t.headerIDs = append(t.headerIDs, name)
	}
	t.samples++
	return t.checkSamples()
}

// rowRole runs on the parsers' goroutines, before the name is decoded for good.
func (t *table) rowRole(raw string) role {
	name := guessText(raw)
	switch {
	case t.take[name], name == t.ID && name != "":
		return kept
	case t.exclude[name]:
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
			return from, t.fail("is cut off: it ends within the %s of annotations that line 2 announces; copy it again", plural(t.frame.annotationRows, "row"))
		case err != nil:
			return from, err
		case len(cells) < t.width || len(cells) > t.widest:
			return from, t.unequalLines(line, len(cells), t.start.line, t.width, t.delimiter)
		}
		r := row{name: cells[0], role: t.rowRole(cells[0])}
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
	if r.role == ignored || !t.wants(name) && len(t.held) >= mostUnasked+len(t.take) {
		return nil
	}
	h := &held{name: name, cells: slices.Clone(cells), line: line, role: kept}
	if name == t.ID && name != "" {
		t.ids = h
	}
	h.taken = t.take[name] || h != t.ids
	return t.hold(h, line)
}
