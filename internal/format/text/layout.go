package text

import (
	"slices"
	"strings"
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

	frame frame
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
		l.width, l.widest = header.used, header.width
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
	switch above := s.commentedHeader(first); {
	case above != nil && !top.wanted && (above.wanted || !r.isHeader(top, l.rows)):
		l.header, l.start, l.rows = above, above.position, s.rows(first)
	case s.fits(top) && r.isHeader(top, l.rows) || top.width == s.width-1 && r.areRowNames(l.rows) && top.words()+count(top.head, isFraction) == 0:
		l.header = top
	default:
		l.rows = s.rows(first)
	}
	titles := slices.DeleteFunc(slices.Clone(s.lines[:first]), func(l *line) bool { return l.comment })
	if len(titles) > 0 {
		last := titles[len(titles)-1]
		if last.wanted && !top.wanted || l.header == nil && last.filled > max(s.width/2, 1) && s.delimiter != spaces {
			return nil, r.unequalLines(top.line, top.width, last.line, last.width, s.delimiter)
		}
		r.note("the table starts on line %d, and the %s of text above it (%s) played no part",
			l.start.line, plural(len(titles), "line"), show(titles[0].summary()))
	}
	l.measure(s.width)
	if l.short && !r.areRowNames(l.rows) {
		return nil, r.unequalLines(l.rows[0].line, s.width, top.line, top.width, s.delimiter)
	}
	return l, nil
}

func (l *line) summary() string {
	return strings.TrimSpace(strings.Join(textsOf(l.head[:min(len(l.head), 8)]), " "))
}

func (r *reader) unequalLines(line, cells, other, otherCells int, d delimiter) error {
	return r.failAt(line, " has %s but line %d has %d, split at %v; mend the line, or if the split is wrong, give --delimiter",
		plural(cells, "cell"), other, otherCells, d)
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

// fits says whether a line has the right number of cells for a header.
func (s *sample) fits(l *line) bool {
	return l.width >= s.width-1 && l.used <= s.width
}

// firstOfTable is the index of the first line that is not a title or a comment.
func (s *sample) firstOfTable() int {
	fullest := 0
	for _, l := range s.rows(0) {
		fullest = max(fullest, l.filled)
	}
	fallback := -1
	for i, l := range s.lines {
		if l.comment {
			continue
		}
		if !s.isTitle(i, fullest) {
			return i
		}
		if fallback < 0 && l.width == s.width {
			fallback = i
		}
	}
	return fallback
}

func (s *sample) isTitle(i, fullest int) bool {
	l := s.lines[i]
	filled := l.filled
	if l.width == s.width-1 || isBlank(l.head[0]) {
		filled++ // the corner above row names
	}
	switch {
	case l.words() == 0 || l.numbers() > l.words()+1 && l.width == s.width:
		return false
	case !s.fits(l):
		return l.numbers() <= l.words()+1 || s.headerFollows(i, fullest)
	case l.wanted && l.width == s.width && filled >= fullest:
		return false
	case 2*filled <= fullest && !l.wanted:
		return true
	}
	next := s.rows(i + 1)
	apart := len(next) > 0 && (next[0].afterBlank || next[0].wanted && !l.wanted)
	return (filled < fullest || l.width < s.width || apart || s.width <= 2) && s.headerFollows(i, fullest)
}

// headerFollows looks for a full line of names below line i, before the numbers start.
func (s *sample) headerFollows(i, fullest int) bool {
	rows := s.rows(i + 1)
	numbers := medianOf(rows, (*line).numbers)
	for _, l := range rows {
		full := l.filled >= fullest || l.filled == fullest-1 && isBlank(l.head[0])
		names := l.numbers() == 0 && l.words() >= min(l.filled, len(l.head)-count(l.head, isBlank))
		switch {
		case full && l.wanted:
			return true
		case full && names && numbers > 0 && !s.lines[i].wanted:
			// In a narrow table this could as well be a first row with a typo.
			return s.width > 2 || l.afterBlank || s.lines[i].width != s.width || s.lines[i].filled < l.filled && !isBlank(s.lines[i].head[0])
		case full && l.numbers() >= max(numbers, 1):
			return false
		}
	}
	return false
}

// commentedHeader is the comment just above line i, if it has a name for every column.
func (s *sample) commentedHeader(i int) *line {
	if i == 0 {
		return nil
	}
	l := s.lines[i-1]
	if l.comment && l.width == s.width && (l.numbers() == 0 || l.known > 1) && !strings.HasPrefix(l.head[0].text, "```") {
		return l
	}
	return nil
}
