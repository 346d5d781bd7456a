package text

import "slices"

// The bounds on what is sampled to find a layout.
const (
	sampledLines = 200
	sampledBytes = 256 << 10
	sampledCells = 256 // of each line
	mostComments = 1 << 20
)

// line is a summary of one of the first lines that are not blank.
type line struct {
	position
	comment    bool
	afterBlank bool

	width  int // cells
	filled int // cells that are not blank
	used   int // cells up to the last that is not blank
	head   []entry

	wanted                   bool // a cell names something in the request
	wantedFirst, wantedLater bool // the first does; another does
	takes                    bool // a cell names a variable or the ids
	excludes                 bool // one after the first names something to leave out
	naming                   bool // a cell names the column of the features' names
	hashed                   bool // it starts with "#", and was taken for a row
	known, knownDup          int  // cells that are the other file's ids, and repeats of them
}

// entry is a sampled cell.
type entry struct {
	value
	text   string
	quoted bool
}

func count[T any](items []T, test func(T) bool) int {
	n := 0
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

func all[T any](items []T, test func(T) bool) bool { return count(items, test) == len(items) }

func isNumber(e entry) bool   { return e.kind == number }
func isWord(e entry) bool     { return e.kind == word }
func isBlank(e entry) bool    { return e.kind == blank }
func isFraction(e entry) bool { return e.kind == number && !e.isInteger() }

func (l *line) numbers() int { return count(l.head, isNumber) }
func (l *line) words() int   { return count(l.head, isWord) }

// sample is the first lines as one delimiter splits them.
type sample struct {
	delimiter delimiter
	lines     []*line // of a run of comments, only the last
	width     int     // the one that accounts for most cells
	err       error   // what cut the sampling short
}

func (r *reader) sample(from position, d delimiter) *sample {
	s, scanner := &sample{delimiter: d}, r.scan(from, d)
	afterBlank := false
	for range mostComments {
		l, err := r.sampleLine(scanner)
		if err != nil {
			if !isEOF(err) {
				s.err = err
			}
			break
		}
		l.afterBlank, afterBlank = afterBlank, l.filled == 0
		if l.filled == 0 {
			continue
		}
		if last := len(s.lines) - 1; l.comment && last >= 0 && s.lines[last].comment {
			s.lines = s.lines[:last]
		}
		s.lines = append(s.lines, l)
		if s.enough(scanner.position().offset - s.lines[0].offset) {
			break
		}
	}
	s.restoreComments()
	s.width = commonWidth(s.lines)
	r.ignoreRowNames(s)
	return s
}

// enough stops early on wide tables, once some of their lines hold numbers.
func (s *sample) enough(bytes int64) bool {
	const few, many = 4, 24
	lines := len(s.lines)
	if lines >= sampledLines || bytes < sampledBytes && (lines%many != 0 || bytes < sampledBytes/16) {
		return lines >= sampledLines
	}
	width := commonWidth(s.lines)
	rows := count(s.lines, func(l *line) bool { return l.width == width && l.numbers() > 0 })
	if bytes < sampledBytes {
		return rows >= many
	}
	return rows >= few || lines >= many || width == 1 && lines >= few
}

func (r *reader) sampleLine(s *scanner) (*line, error) {
	ahead, err := s.peek()
	if err != nil {
		return nil, err
	}
	l := &line{position: s.position(), comment: mayBeComment(ahead)}
	attached := ahead[0] == '#' && len(ahead) > 1 && ahead[1] != ' '
	matched := set{}
	err = s.readLine(true, func(column int, c cell) error {
		r.tally(l, column, c, matched)
		return nil
	})
	if err == nil && attached {
		l.reclaim()
	}
	return l, err
}

// reclaim makes a row of a seeming comment that starts with an id such as "#7", or with "#N/A".
func (l *line) reclaim() {
	text := "#" + l.head[0].text
	first := entry{value: readValue([]byte(text), 0), text: text}
	numbers := count(l.head[1:], isNumber)
	if first.kind == missing || l.known < 2 && numbers > 0 && 2*numbers >= len(l.head)-1 {
		l.comment, l.hashed, l.head[0] = false, first.kind != missing, first
	}
}

func (r *reader) tally(l *line, column int, c cell, matched set) {
	l.width++
	if column < sampledCells {
		l.head = append(l.head, entry{r.value(c.text), c.String(), c.quoted})
	}
	if len(c.text) == 0 {
		return
	}
	l.filled, l.used = l.filled+1, column+1
	if r.asked.Mentions(string(c.text)) && readValue(c.text, 0).kind != number {
		name := string(c.text)
		l.wanted, l.wantedFirst, l.wantedLater = true, l.wantedFirst || column == 0, l.wantedLater || column > 0
		l.takes, l.excludes = l.takes || r.asked.Names(name) || r.asked.IsID(name), l.excludes || column > 0 && r.asked.Excludes(name)
	}
	l.naming = l.naming || string(c.text) == r.FeatureNames
	if r.known[string(c.text)] {
		if matched[string(c.text)] {
			l.knownDup++
		} else {
			matched[string(c.text)] = true
			l.known++
		}
	}
}

func commonWidth(lines []*line) int {
	cells, best := map[int]int{}, 0
	for _, l := range lines {
		if l.comment {
			continue
		}
		// The 2 lets rows outweigh a header that ends in a delimiter.
		if cells[l.width] += l.width + 2; cells[l.width] >= cells[best] {
			best = l.width
		}
	}
	return best
}

// rows are the lines of the common width, from an index on.
func (s *sample) rows(from int) []*line {
	return slices.DeleteFunc(slices.Clone(s.lines[from:]), func(l *line) bool { return l.comment || l.width != s.width })
}

// columnOf gives one cell of each row.
func columnOf(rows []*line, column int) []entry {
	var cells []entry
	for _, l := range rows {
		if column < len(l.head) {
			cells = append(cells, l.head[column])
		}
	}
	return cells
}

// isText says whether a column holds words in the sampled rows, and hardly a number.
func isText(rows []*line, column int) bool {
	cells := columnOf(rows, column)
	return 2*count(cells, isWord) > len(cells) && (column == 0 || 10*count(cells, isNumber) <= len(cells))
}

func textsOf(cells []entry) []string {
	texts := make([]string, len(cells))
	for i, e := range cells {
		texts[i] = e.text
	}
	return texts
}

func medianOf(rows []*line, measure func(*line) int) int {
	if len(rows) == 0 {
		return 0
	}
	measures := make([]int, len(rows))
	for i, l := range rows {
		measures[i] = measure(l)
	}
	slices.Sort(measures)
	return measures[len(rows)/2]
}
