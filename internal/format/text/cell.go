package text

import (
	"bytes"
	"strings"
)

// delimiter is the byte between cells.
type delimiter byte

// spaces stands for any run of spaces and tabs.
const spaces delimiter = ' '

func (d delimiter) String() string {
	switch d {
	case ',':
		return "commas"
	case ';':
		return "semicolons"
	case '\t':
		return "tabs"
	case spaces:
		return "spaces"
	}
	return `"` + string(rune(d)) + `"`
}

// cell is one field of a line.
type cell struct {
	text   []byte // without its quotes and padding
	quoted bool
	last   bool // on its line
	breaks int  // line ends inside its quotes
	next   int  // where the next cell or line starts
}

func (c cell) String() string {
	if c.quoted && bytes.IndexByte(c.text, '"') >= 0 {
		return unescaper.Replace(string(c.text))
	}
	return string(c.text)
}

var unescaper = strings.NewReplacer(`""`, `"`, `\"`, `"`)

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

// pads says whether a byte around a cell means nothing. 0x1a ends DOS files.
func (d delimiter) pads(c byte) bool {
	return c == ' ' || c == '\t' && d != '\t' || c == 0x1a
}

func (d delimiter) ends(c byte) bool {
	return c == byte(d) || isLineEnd(c) || c == '\t' && d == spaces
}

func (d delimiter) skipPadding(data []byte, at int) int {
	for at < len(data) && d.pads(data[at]) {
		at++
	}
	return at
}

// cellAt reads the cell that starts at an offset. It fails if the data ends first.
func (d delimiter) cellAt(data []byte, at int) (c cell, ok bool) {
	start := d.skipPadding(data, at)
	end, closing := start, -1
	if start < len(data) && data[start] == '"' {
		if closing = d.closingQuote(data, start+1); closing < 0 {
			return c, false
		}
		end, c.breaks = closing+1, countLineEnds(data[start:closing])
	}
	for end < len(data) && !d.ends(data[end]) {
		end++
	}
	c.text = d.trim(data[start:end])
	if c.quoted = start+len(c.text)-1 == closing && closing > start; c.quoted {
		c.text = bytes.Trim(c.text[1:len(c.text)-1], " \t\x00")
	} else if c.breaks > 0 {
		return c, false // A stray quote must not swallow the lines up to the next one.
	}
	if end == len(data) {
		return c, false
	}
	if d == spaces {
		end = d.skipPadding(data, end)
	}
	switch {
	case end < len(data) && isLineEnd(data[end]):
		c.last, c.next = true, afterLineEnd(data, end)
	case d == spaces:
		c.next = end
	default:
		c.next = end + 1
	}
	return c, true
}

// trim drops padding from the end, and the NULs of fixed-width exports, though
// not from a cell that has nothing else: that is damage, not a missing value.
func (d delimiter) trim(text []byte) []byte {
	for len(text) > 0 && (d.pads(text[len(text)-1]) || text[len(text)-1] == 0 && isLetter(text[0])) {
		text = text[:len(text)-1]
	}
	return text
}

func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }

func (d delimiter) closingQuote(data []byte, at int) int {
	for {
		i := bytes.IndexByte(data[at:], '"')
		if at += i; i < 0 || at+1 == len(data) {
			return -1
		}
		switch after := data[at+1]; {
		case data[at-1] == '\\' && (d == spaces || d == '\t' && !d.ends(after)): // as R's write.table escapes
			at++
		case after == '"':
			at += 2
		default:
			return at
		}
	}
}

func afterLineEnd(data []byte, at int) int {
	if data[at] == '\r' && at+1 < len(data) && data[at+1] == '\n' {
		return at + 2
	}
	return at + 1
}

// nextLine finds the start of the next line, whatever the quotes, or -1.
func nextLine(data []byte, at int) int {
	for ; at < len(data); at++ {
		if isLineEnd(data[at]) {
			return afterLineEnd(data, at)
		}
	}
	return -1
}

func countLineEnds(data []byte) int {
	count := 0
	for at := nextLine(data, 0); at >= 0; at = nextLine(data, at) {
		count++
	}
	return count
}

// mayBeComment is true for "#" and for Markdown's code fence.
func mayBeComment(line []byte) bool {
	return len(line) > 0 && (line[0] == '#' || line[0] == '`' && bytes.HasPrefix(line, []byte("```")))
}
