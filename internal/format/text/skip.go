package text

import "bytes"

// skippable gives the start of the next line if this one holds no data, or else -1.
func (p *parser) skippable() int {
	data := p.chunk.data
	if p.frame.format == geoSeries && data[p.at] == '!' {
		p.closed = p.closed || bytes.HasPrefix(data[p.at:], []byte(geoEnd))
		return nextLine(data, p.at)
	}
	if mayBeComment(data[p.at:]) {
		return p.skipComment()
	}
	for at := p.at; ; {
		c, ok := p.delimiter.cellAt(data, at)
		// A row of units may be all dashes. pandas writes "" for a missing value that is alone on its line.
		if !ok || len(c.text) > 0 && (at == p.at || string(c.text) != "-") || c.quoted && p.width == 1 {
			return -1
		}
		if at = c.next; c.last {
			return at
		}
	}
}

// skipComment takes a line that starts with "#" for a row only if it has a row's shape.
func (p *parser) skipComment() int {
	next := nextLine(p.chunk.data, p.at)
	if next < 0 {
		return -1
	}
	line, cells, numbers := p.chunk.data[p.at:next], 0, 0
	for c, ok := p.delimiter.cellAt(line, 0); ok; c, ok = p.delimiter.cellAt(line, c.next) {
		kind := readValue(c.text, p.decimal).kind
		if cells == 0 && (kind == missing || isSpreadsheetError(c.text)) {
			return -1
		}
		if cells++; kind == number {
			numbers++
		}
	}
	if p.width == 1 || cells < p.width || cells > p.widest || line[1] == ' ' || numbers == 0 && !isDigit(line[1]) {
		return next
	}
	if p.hashed == 0 {
		p.hashed = 1 + p.lines
	}
	return -1
}

func isSpreadsheetError(text []byte) bool {
	switch string(text) {
	case "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!":
		return true
	}
	return false
}
