package text

import (
	"slices"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/headers"
	"github.com/screend/screend/internal/format/source"
)

// layout is where a table lies in its file.
type layout struct {
	delimiter delimiter
	header    *line    // nil if there is none
	short     bool     // the header has no cell above the row names
	start     position // of the header, or else of the first row
	rows      []*line  // a sample

	margin int // blank columns on the left
	width  int // cells that a row must have
	widest int // cells that it may have, the extra ones blank

	frame    frame
	familiar *headers.Layout // nil unless the header is a known one
}

func (r *reader) findLayout() (*layout, error) {
	frame, from, err := r.readFrame()
	if err != nil {
		return nil, err
	}
	s, err := r.chooseSample(from)
	if err != nil {
		return nil, err
	}
	if frame.format != plainTable && len(s.lines) > 0 {
		header := s.lines[0]
		s.width = header.width
		l := &layout{delimiter: s.delimiter, header: header, start: header.position, rows: s.rows(1), frame: frame}
		l.width, l.widest, l.familiar = header.used, header.width, frame.layout(header.width)
		return l, nil
	}
	if s.width == 0 {
		if s.err != nil {
			return nil, s.err
		}
		return nil, r.fail("holds no table: it is empty, or has only comments")
	}
	return r.plainLayout(s)
}

func (r *reader) plainLayout(s *sample) (*layout, error) {
	first := s.firstOfTable()
	top := s.lines[first]
	l := &layout{delimiter: s.delimiter, start: top.position, rows: s.rows(first + 1)}
	at, familiar := s.familiarHeader(first)
	switch above := s.commentedHeader(first); {
	case familiar != nil:
		first, top, r.unclear = at, s.lines[at], familiar.Missing
		l.header, l.start, l.rows, l.familiar = top, top.position, s.rows(at+1), familiar
	case above != nil && !top.wanted && (above.wanted || !r.isHeader(top, l.rows)):
		l.header, l.start, l.rows = above, above.position, s.rows(first)
	case s.fits(top) && r.isHeader(top, l.rows), isShortHeaderOfNumbers(top, l.rows):
		l.header = top
		if top.words() == 0 && !isBlank(top.head[0]) && !r.namesKnownIDs(top) {
			r.note(fault.TableLayout, "line %d (%s) was read as a header, though it holds numbers", top.line, show(top.summary()))
		}
	default:
		l.rows = s.rows(first)
	}
	if err := r.passTitles(s, first, l); err != nil {
		return nil, err
	}
	l.measure(s.width)
	if l.short && !r.areRowNames(l.rows) {
		return nil, r.unequalLines(l.rows[0].line, s.width, top.line, top.width, s.delimiter)
	}
	return l, nil
}

// passTitles tells the user of the lines above the table, and refuses one that seems a faulty header.
func (r *reader) passTitles(s *sample, first int, l *layout) error {
	titles := slices.DeleteFunc(slices.Clone(s.lines[:first]), func(l *line) bool { return l.comment })
	if len(titles) == 0 {
		return nil
	}
	top, last := s.lines[first], titles[len(titles)-1]
	unnamed := l.header == nil || l.header.words() <= l.header.numbers() && !r.namesKnownIDs(l.header)
	faulty := last.wanted && (unnamed || s.delimiter != spaces) || unnamed && !top.afterBlank && last.filled > max(s.width/2, 1)
	if faulty && last.width != top.width && !top.wanted {
		return r.unequalLines(top.line, top.width, last.line, last.width, s.delimiter)
	}
	r.note(fault.TableLayout, "the table starts on line %d, below %s of other text (%s)", l.start.line, source.Plural(len(titles), "line"), show(titles[0].summary()))
	return nil
}

func (l *line) summary() string {
	return strings.TrimSpace(strings.Join(textsOf(l.head[:min(len(l.head), 8)]), " "))
}

func (r *reader) unequalLines(line, cells, other, otherCells int, d delimiter) error {
	return r.failAt(line, " has %s but line %d has %d, split at %v; mend the line%s",
		source.Plural(cells, "cell"), other, otherCells, d, r.orDelimiter())
}

// measure sets the widths, leaving out columns at the edges that have neither name nor values.
func (l *layout) measure(common int) {
	l.widest = common
	for _, row := range l.rows {
		l.width = max(l.width, row.used)
	}
	if l.header == nil {
		l.width = max(l.width, 1)
		return
	}
	l.short = l.header.width == common-1 && l.width == common
	l.width, l.widest = max(l.width, l.header.used), max(common, l.header.width)
	for !l.short && l.margin < min(l.width, sampledCells)-1 && isBlank(l.header.head[l.margin]) &&
		all(columnOf(l.rows, l.margin), isBlank) {
		l.margin++
	}
}

// areRowNames is false of a first column that has the look of data.
func (r *reader) areRowNames(rows []*line) bool {
	cells := columnOf(rows, 0)
	if count(cells, isWord) > 0 || all(cells, func(e entry) bool { return e.quoted || r.known[e.text] }) {
		return true
	}
	return all(cells, entry.isInteger) && distinct(textsOf(cells))
}
