package text

import "github.com/screend/screend/internal/fault"

// marks is the evidence for a file's decimal mark. Cells are read with whichever
// mark they show, and the file is refused afterwards if that was not safe.
type marks struct{ point, comma sighting }

// sighting is the first cell that shows a mark.
type sighting struct {
	text    string
	line    int
	certain bool // some cell could not be read as thousands
}

func (s sighting) seen() bool { return s.text != "" }

func (m *marks) of(mark byte) *sighting {
	if mark == ',' {
		return &m.comma
	}
	return &m.point
}

func (m *marks) see(v value, text []byte, line int) {
	if v.mark == 0 {
		return
	}
	s := m.of(v.mark)
	if !s.seen() {
		s.text, s.line = string(text), line
	}
	s.certain = s.certain || !v.doubtful
}

// add takes in later evidence, whose lines count from firstLine.
func (m *marks) add(later marks, firstLine int) {
	for _, mark := range []byte{'.', ','} {
		s, next := m.of(mark), later.of(mark)
		if !s.seen() {
			s.text, s.line = next.text, firstLine+next.line
		}
		s.certain = s.certain || next.certain
	}
}

func (r *reader) checkOneMark(m marks) error {
	if !m.point.seen() || !m.comma.seen() {
		return nil
	}
	first, second := m.point, m.comma
	if second.line < first.line {
		first, second = second, first
	}
	return r.failAt(second.line, ": %s and %s on line %d disagree on the decimal mark; correct the cell, or if one mark groups thousands, give `decimal=point` or `decimal=comma`",
		show(second.text), show(first.text), first.line)
}

// settleMark judges the evidence of a whole file. Semicolons go with decimal
// commas, and other delimiters with points.
func (r *reader) settleMark(m marks, d delimiter) error {
	switch {
	case m.point.seen() && m.comma.seen():
		return r.checkOneMark(m)
	case m.comma.seen() && !m.comma.certain && d != ';':
		return r.failAt(m.comma.line, ": the comma in %s may mark decimals or thousands; give `decimal=comma` or `decimal=point`", show(m.comma.text))
	case m.comma.seen() && !m.comma.certain:
		r.note(fault.DecimalMark, "the comma in %s was read as a decimal mark; if it groups thousands, give `decimal=point`", show(m.comma.text))
	case m.point.seen() && !m.point.certain && d == ';':
		r.note(fault.DecimalMark, "the point in %s was read as a decimal mark; if it groups thousands, give `decimal=comma`", show(m.point.text))
	}
	return nil
}
