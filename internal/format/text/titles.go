package text

import "strings"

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
