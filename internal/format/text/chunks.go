package text

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

const (
	longestCell = 1 << 20
	longestRow  = 128 << 20 // of a feature, when features are in rows
)

// errNoEnd means that a cell, or a row that must stay whole, is over its limit.
var errNoEnd = errors.New("no end in sight")

// chunk is whole cells that can be parsed without the rest of the file.
type chunk struct {
	data    []byte
	column  int  // of its first cell
	patched bool // the file ends here and its last line end was missing
}

// splitter cuts a stream at line ends, or between cells where lines are long.
type splitter struct {
	stream     io.Reader
	delimiter  delimiter
	chunkBytes int
	wholeLines bool

	carried []byte
	column  int
	ended   bool
}

// next fills a chunk, reusing its buffer, or returns io.EOF.
func (s *splitter) next(c *chunk) error {
	if s.ended {
		return io.EOF
	}
	*c = chunk{data: append(c.data[:0], s.carried...), column: s.column}
	limit := longestCell
	if s.wholeLines {
		limit = longestRow
	}
	for size := len(c.data) + s.chunkBytes; ; size += size / 2 {
		if err := s.fill(c, size); err != nil {
			return err
		}
		if s.ended {
			return c.finish()
		}
		// A final \r may be half of \r\n.
		if end := s.cut(bytes.TrimSuffix(c.data, []byte("\r"))); end > 0 {
			s.carried, c.data = append(s.carried[:0], c.data[end:]...), c.data[:end]
			return nil
		}
		if size > limit {
			return errNoEnd
		}
	}
}

func (s *splitter) fill(c *chunk, size int) error {
	for len(c.data) < size {
		c.data = slices.Grow(c.data, min(size-len(c.data), max(len(c.data), 4096)))
		n, err := s.stream.Read(c.data[len(c.data):min(size, cap(c.data))])
		c.data = c.data[:len(c.data)+n]
		if errors.Is(err, io.EOF) {
			s.ended = true
			return nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *chunk) finish() error {
	if len(c.data) == 0 && c.column == 0 {
		return io.EOF
	}
	if len(c.data) == 0 || !isLineEnd(c.data[len(c.data)-1]) {
		c.data, c.patched = append(c.data, '\n'), true
	}
	return nil
}

// cut finds where a chunk can end, or 0, and moves s.column there.
func (s *splitter) cut(data []byte) int {
	quote, between := []byte{'"'}, []byte{byte(s.delimiter)}
	end := lastLineEnd(data) + 1
	switch {
	case end > 0 && bytes.Count(data[:end], quote)%2 == 0:
		s.column = 0
		return end
	case end == 0 && s.wholeLines:
		return 0
	case end == 0 && s.delimiter != spaces && !bytes.Contains(data, quote):
		s.column += bytes.Count(data, between)
		return bytes.LastIndexByte(data, between[0]) + 1
	}
	return s.cutCellByCell(data)
}

func (s *splitter) cutCellByCell(data []byte) int {
	at, column, lineEnd := 0, s.column, 0
	for {
		c, ok := s.delimiter.cellAt(data, at)
		if column == 0 && mayBeComment(data[at:]) {
			if next := nextLine(data, at); next >= 0 {
				c, ok = cell{last: true, next: next}, true
			}
		}
		// Spaces at the very end may yet be followed by a line end.
		if !ok || !c.last && c.next == len(data) {
			break
		}
		if at, column = c.next, column+1; c.last {
			column, lineEnd = 0, at
		}
	}
	if lineEnd > 0 || s.wholeLines {
		at, column = lineEnd, 0
	}
	s.column = column
	return at
}

// lastLineEnd goes back a window at a time, as only the forward search is vectorised.
func lastLineEnd(data []byte) int {
	const window = 2048
	for end := len(data); end > 0; end -= window {
		start := max(end-window, 0)
		if part := data[start:end]; bytes.IndexByte(part, '\n') >= 0 || bytes.IndexByte(part, '\r') >= 0 {
			return start + bytes.LastIndexAny(part, "\r\n")
		}
	}
	return -1
}
