package text

import (
	"slices"
	"strings"

	"github.com/screend/screend/internal/format/headers"
)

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

// familiarHeader looks for the header of a known layout, no lower than the line that seems to start the table.
func (s *sample) familiarHeader(first int) (at int, layout *headers.Layout) {
	for at, l := range s.lines[:first+1] {
		names, rows := textsOf(l.head), s.rows(at+1)
		if !s.fits(l) || l.comment && l.width < s.width {
			continue
		}
		if l.width < s.width && slices.ContainsFunc(rows, func(row *line) bool { return row.used == s.width }) {
			names = slices.Insert(names, 0, "") // over row names
		}
		if layout := headers.Find(names, func(column int) bool { return isText(rows, column) }); layout != nil && (l.width >= s.width || at == first) {
			return at, layout
		}
	}
	return 0, nil
}

// restoreComments takes back the lines such as "#1,1,1" that turn out to lie above a header.
func (s *sample) restoreComments() {
	first := slices.IndexFunc(s.lines, func(l *line) bool { return !l.comment && !l.hashed })
	if first > 0 && s.lines[first].words() == min(s.lines[first].filled, sampledCells) {
		for _, l := range s.lines[:first] {
			l.comment = true
		}
	}
}

// ignoreRowNames keeps a row that the request names from passing for the header.
func (r *reader) ignoreRowNames(s *sample) {
	inRows, top, belowFull := r.FeaturesInRows, true, false
	for _, l := range s.lines {
		if inRows {
			l.wanted = top && l.excludes && isWord(l.head[0]) && !l.wantedFirst && r.FeatureNames == ""
		} else if belowFull && !l.wantedLater && s.width > 2 && (l.numbers() > 0 || !distinct(textsOf(l.head))) {
			l.wanted = false
		}
		belowFull = belowFull || !l.comment && s.fits(l) && l.filled >= s.width-1 && (l.filled == s.width || l.width < s.width || isBlank(l.head[0]))
		l.wanted = l.wanted || l.naming
		inRows = inRows || l.naming || r.namesKnownIDs(l)
		top = top && (l.comment || !s.fits(l))
	}
}
