package text

import (
	"bytes"
	"math"
	"slices"
)

// parser turns one chunk at a time into values and text. Its buffers are reused.
type parser struct {
	*grammar
	chunk chunk
	harvest

	at, column int
	lineStart  int
	specials   []special // those still to come on this line
	row        row
	mark       byte // the decimal mark of the fast path
}

// harvest is what a chunk held.
type harvest struct {
	values []float64
	texts  []string // the kept cells
	rows   []row    // those that start in the chunk
	lines  int
	marks  marks
	strays map[int]*stray // by column
	flaw   *flaw          // what ended the parsing

	hashed    int  // 1 + the first line that starts with "#" and was read as a row
	closed    bool // a GEO table's last line was seen
	openEnded bool // the file stops just after a delimiter
}

// noMark sends every fraction to the slow path, which records the mark.
const noMark = 0

func (p *parser) parse() {
	p.harvest = harvest{values: p.values[:0], texts: p.texts[:0], rows: p.rows[:0]}
	p.at, p.lineStart, p.column, p.row, p.mark = 0, 0, p.chunk.column, row{}, noMark
	if p.decimal != 0 && p.decimal != byte(p.delimiter) {
		p.mark = p.decimal
	}
	next, _ := slices.BinarySearchFunc(p.grammar.specials, p.column, func(s special, column int) int { return s.column - column })
	p.specials = p.grammar.specials[next:]
	for p.at < len(p.chunk.data) && p.flaw == nil {
		if p.column == 0 && !p.startRow() {
			continue
		}
		if !p.parseRun() && p.at < len(p.chunk.data) {
			p.parseCell()
		}
	}
}

// startRow passes over a line and returns false if it is blank or a comment.
func (p *parser) startRow() bool {
	if first := p.chunk.data[p.at]; !isDigit(first) && first != '-' {
		if next := p.skippable(); next >= 0 {
			p.at, p.lines = next, p.lines+1
			return false
		}
	}
	p.specials, p.row, p.lineStart = p.grammar.specials, row{line: p.lines}, p.at
	if p.rowRole != nil {
		p.row.name = p.cellAhead(p.nameColumn).String()
		p.row.role = p.rowRole(p.row.name)
	}
	p.rows = append(p.rows, p.row)
	return true
}

// cellAhead is blank if the line ends sooner.
func (p *parser) cellAhead(skipped int) cell {
	for at := p.at; ; skipped-- {
		c, ok := p.delimiter.cellAt(p.chunk.data, at)
		if at = c.next; !ok || c.last && skipped > 0 {
			return cell{}
		} else if skipped == 0 {
			return c
		}
	}
}

// parseRun takes the fast path up to the next special column, and says whether the line ended.
func (p *parser) parseRun() bool {
	end := p.width
	if len(p.specials) > 0 {
		end = p.specials[0].column
	}
	if p.column >= end || p.row.role != numeric {
		return false
	}
	data := p.chunk.data
	room, had := min(end-p.column, (len(data)-p.at)/2), len(p.values)
	p.values = slices.Grow(p.values, room)
	count, next, ended := scanNumbers(p.values[had:had+room], data, p.at, byte(p.delimiter), p.mark)
	p.values, p.at, p.column = p.values[:had+count], next, p.column+count
	if p.delimiter == spaces && count > 0 && !ended {
		if p.at = spaces.skipPadding(data, p.at); p.at < len(data) && isLineEnd(data[p.at]) {
			p.at, ended = afterLineEnd(data, p.at), true
		}
	}
	if ended {
		p.endRow()
	}
	return ended
}

func (p *parser) parseCell() {
	c, ok := p.delimiter.cellAt(p.chunk.data, p.at)
	if !ok {
		p.fail(openQuote)
		return
	}
	role := p.row.role
	if len(p.specials) > 0 && p.specials[0].column == p.column {
		role, p.specials = p.specials[0].role, p.specials[1:]
	}
	switch {
	case p.column >= p.width:
		if len(c.text) > 0 || p.column >= p.widest {
			p.failWidth(p.column + p.cellsLeft())
		}
	case role == numeric:
		p.parseValue(c)
	case role == candidate:
		p.values = append(p.values, p.value(c.text).number)
		p.texts = append(p.texts, c.String())
	case role == kept:
		p.texts = append(p.texts, c.String())
	}
	p.at, p.column, p.lines = c.next, p.column+1, p.lines+c.breaks
	if c.last && p.flaw == nil {
		p.openEnded = p.atPatch() && len(c.text) == 0 && !c.quoted && p.column <= p.width
		p.endRow()
	}
}

func (p *parser) parseValue(c cell) {
	if p.parseAlone(c.text) {
		return
	}
	v := p.value(c.text)
	if v.kind == word || math.IsInf(v.number, 0) {
		p.addStray(c, v)
		return
	}
	p.values = append(p.values, v.number)
	if p.decimal != 0 || v.mark == 0 {
		return
	}
	p.marks.see(v, c.text, p.lines)
	if v.mark != byte(p.delimiter) && (!v.doubtful || v.mark == '.' && p.delimiter != ';') {
		p.mark = v.mark
	}
}

// parseAlone tries the fast path on a cell that was quoted, padded or near the end of the chunk.
func (p *parser) parseAlone(text []byte) bool {
	var alone [lookAhead]byte
	if len(text) == 0 || len(text) >= len(alone) {
		return false
	}
	alone[copy(alone[:], text)] = '"'
	var value [1]float64
	if count, next, _ := scanNumbers(value[:], alone[:], 0, '"', p.mark); count == 0 || next != len(text)+1 {
		return false
	}
	p.values = append(p.values, value[0])
	return true
}

// cellsLeft counts from the present cell to the end of the line or the chunk.
func (p *parser) cellsLeft() int {
	count := 0
	for c, ok := p.delimiter.cellAt(p.chunk.data, p.at); ok; c, ok = p.delimiter.cellAt(p.chunk.data, c.next) {
		if count++; c.last {
			break
		}
	}
	return count
}

func (p *parser) atPatch() bool { return p.chunk.patched && p.at == len(p.chunk.data) }

func (p *parser) endRow() {
	switch {
	case p.column >= p.width:
	case p.delimiter != spaces && len(bytes.Fields(p.chunk.data[p.lineStart:p.at])) >= p.width:
		p.fail(spaced)
	case p.atPatch():
		p.fail(cutOff)
	default:
		p.failWidth(p.column)
	}
	p.column, p.lines = 0, p.lines+1
}

func (p *parser) fail(kind flawKind) {
	p.flaw = &flaw{kind: kind, line: p.lines, column: p.column}
}

func (p *parser) failWidth(cells int) {
	p.flaw = &flaw{kind: wrongWidth, line: p.lines, column: cells}
}
