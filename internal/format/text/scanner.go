package text

import (
	"errors"
	"io"
)

// position is the start of a line.
type position struct {
	offset int64
	line   int // from 1
}

// scanner goes through the first lines cell by cell, leaving them on the tape.
type scanner struct {
	reader   *reader
	splitter splitter
	chunk    chunk
	at       int
	start    int64 // the chunk's offset
	line     int
}

func (r *reader) scan(from position, d delimiter) *scanner {
	return &scanner{
		reader: r, start: from.offset, line: from.line,
		splitter: splitter{stream: r.tape.From(from.offset), delimiter: d, chunkBytes: r.chunkBytes},
	}
}

func (s *scanner) position() position {
	offset := s.start + int64(s.at)
	if s.chunk.patched && s.at == len(s.chunk.data) {
		offset--
	}
	return position{offset, s.line}
}

// peek gives the bytes ahead, at least one, or io.EOF.
func (s *scanner) peek() ([]byte, error) {
	if s.at == len(s.chunk.data) {
		s.start, s.at, s.chunk.data, s.chunk.patched = s.position().offset, 0, s.chunk.data[:0], false
		if err := s.splitter.next(&s.chunk); err != nil {
			s.chunk.data = nil
			return nil, s.reader.explainSplit(err, s.line)
		}
	}
	return s.chunk.data[s.at:], nil
}

// readLine visits the cells of the next line, without a leading "#" if uncomment is set.
func (s *scanner) readLine(uncomment bool, visit func(column int, c cell) error) error {
	ahead, err := s.peek()
	if err != nil {
		return err
	}
	commentEnd := -1
	if mayBeComment(ahead) {
		commentEnd = nextLine(s.chunk.data, s.at)
	}
	if uncomment && ahead[0] == '#' {
		s.at++
	}
	for column := 0; ; column++ {
		c, err := s.nextCell(commentEnd)
		if err != nil {
			return err
		}
		if err := visit(column, c); err != nil {
			return err
		}
		if s.at, s.line = c.next, s.line+c.breaks; c.last {
			s.line++
			return nil
		}
	}
}

func (s *scanner) nextCell(commentEnd int) (cell, error) {
	if _, err := s.peek(); err != nil {
		return cell{}, err
	}
	if commentEnd >= 0 {
		if c, ok := s.splitter.delimiter.cellAt(s.chunk.data[:commentEnd], s.at); ok {
			return c, nil
		}
		return cell{text: s.chunk.data[s.at : commentEnd-1], last: true, next: commentEnd}, nil
	}
	c, ok := s.splitter.delimiter.cellAt(s.chunk.data, s.at)
	if !ok {
		return c, s.reader.unclosedQuote(s.line)
	}
	return c, nil
}

// readCells gives the first cells of the next line, up to a limit.
func (s *scanner) readCells(limit int) ([]string, error) {
	var cells []string
	err := s.readLine(false, func(column int, c cell) error {
		if column < limit {
			cells = append(cells, c.String())
		}
		return nil
	})
	return cells, err
}

func (r *reader) unclosedQuote(line int) error {
	return r.failAt(line, ": a quote opens and does not close at the end of a cell; correct it, or if the file is cut off, copy it again")
}

func (r *reader) explainSplit(err error, line int) error {
	if errors.Is(err, errNoEnd) {
		return r.failAt(line, ": a cell runs on for over %d MiB (or a feature's row for over %d); look for an unclosed quote%s",
			longestCell>>20, longestRow>>20, r.orDelimiter())
	}
	return err
}

func isEOF(err error) bool { return errors.Is(err, io.EOF) }
