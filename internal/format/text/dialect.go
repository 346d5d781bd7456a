package text

import (
	"slices"
	"strings"
)

// chooseSample samples the file with the delimiter that makes most sense of it.
func (r *reader) chooseSample(from position) (*sample, error) {
	if r.chosenDelimiter != 0 {
		return r.sample(from, r.chosenDelimiter), nil
	}
	var best, single *sample
	for _, d := range []delimiter{'\t', ';', ',', '|'} {
		switch s := r.sample(from, d); {
		case s.width > 1 && (best == nil || s.numbers() > best.numbers()):
			best = s
		case s.width <= 1 && single == nil:
			single = s
		}
	}
	if best != nil && single != nil && best.mayBeDecimals() {
		return r.columnOrPair(single, best)
	}
	// Names and ids may hold spaces, so a table that another delimiter explains is kept.
	if best != nil && best.numbers() > 0 && best.hasFittingHeader() && !best.hasSpacedNumbers() {
		return best, nil
	}
	spaced := r.sample(from, spaces)
	switch {
	case best == nil && spaced.width > 1 && (spaced.numbers() > single.numbers() || spaced.quoted()):
		return spaced, nil
	case best == nil && spaced.width > 1 && spaced.hasWanted() && !single.hasWanted():
		return spaced, nil
	case best == nil:
		return single, nil
	case spaced.width > 1 && spaced.numbers() > best.numbers():
		return spaced, nil
	}
	return best, nil
}

func (s *sample) numbers() int {
	total := 0
	for _, l := range s.rows(0) {
		total += l.numbers()
	}
	return total
}

func (s *sample) hasWanted() bool {
	return slices.ContainsFunc(s.lines, func(l *line) bool { return l.wanted })
}

func (s *sample) quoted() bool {
	return all(s.rows(0), func(l *line) bool { return l.head[0].quoted })
}

func (s *sample) hasFittingHeader() bool {
	for _, l := range s.lines {
		if !l.comment && (l.width == s.width || l.width == s.width-1 && l.width > 1) {
			return l.words() > l.numbers()
		}
	}
	return false
}

// hasSpacedNumbers finds a cell such as "5 -2", which is left when decimal commas are taken for delimiters.
func (s *sample) hasSpacedNumbers() bool {
	spaced := func(e entry) bool {
		return isWord(e) && !e.quoted && strings.ContainsAny(e.text, " \t") && strings.Trim(e.text, "0123456789+-eENA \t") == ""
	}
	return s.delimiter == ',' && slices.ContainsFunc(s.rows(0), func(l *line) bool { return slices.ContainsFunc(l.head, spaced) })
}

// mayBeDecimals is true when every line with two cells looks like 12,5.
func (s *sample) mayBeDecimals() bool {
	if s.delimiter != ',' || s.width != 2 {
		return false
	}
	if first := s.lines[0]; first.comment && first.width == 2 {
		return false // a header
	}
	return all(s.rows(0), func(l *line) bool {
		whole, fraction := l.head[0], l.head[1]
		return !whole.quoted && !fraction.quoted && readValue([]byte(whole.text+","+fraction.text), 0).kind == number
	})
}

// columnOrPair decides between one column with decimal commas and two of integers.
func (r *reader) columnOrPair(single, pair *sample) (*sample, error) {
	rows := pair.rows(0)
	unsplit := count(pair.lines, func(l *line) bool { return !l.comment && l.width == 1 })
	switch {
	case r.decimal == ',':
		return single, nil
	case isCounting(textsOf(columnOf(rows, 0))) && len(rows) > 2 && unsplit <= 1:
		return pair, nil
	case unsplit > 0:
		return single, nil
	case r.decimal == '.':
		return pair, nil
	}
	return nil, r.failAt(rows[0].line, ": %s may be one number or two; give `decimal=comma` or `delimiter=comma`",
		show(strings.Join(textsOf(rows[0].head), ",")))
}
