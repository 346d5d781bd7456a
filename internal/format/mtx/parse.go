package mtx

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/lines"
)

const (
	chunkBytes = 256 << 10
	// maxWorkers bounds memory: each holds two runs.
	maxWorkers = 4
)

func workers() int { return min(runtime.GOMAXPROCS(0), maxWorkers) }

// chunk is whole lines, or the error that ended them.
type chunk struct {
	text *[]byte
	line int64 // the number of the first
	err  error
}

var chunkPool = sync.Pool{New: func() any { return new([]byte) }}

func (p *parser) chunks(yield func(chunk) bool) {
	var (
		rest []byte
		done int64
	)
	for {
		text := chunkPool.Get().(*[]byte)
		*text = layout.Sized(*text, len(rest)+chunkBytes)
		n, err := io.ReadFull(p.text, (*text)[copy(*text, rest):])
		last := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		filled := (*text)[:len(rest)+n]
		if last {
			filled, err = append(bytes.TrimRight(filled, "\x1a"), '\n'), nil
		}
		end := bytes.LastIndexByte(filled, '\n') + 1
		*text, rest = filled[:end], append(rest[:0], filled[end:]...)
		c := chunk{text, p.line + 1, err}
		if p.line += int64(bytes.Count(*text, []byte{'\n'})); len(rest) > lines.MaxBytes {
			c.err = lines.TooLong(p.request.Path, p.line+1)
		}
		if done += int64(n); p.request.Progress != nil {
			p.request.Progress(done, 0)
		}
		if !yield(c) || last || c.err != nil {
			return
		}
	}
}

// gatherer is one goroutine's run in the making.
type gatherer struct {
	*parser
	runBuffers
	row, col int64 // of the next value of an array
}

// parse hands every entry to the sorter.
func (p *parser) parse(ctx context.Context, s *sorter) error {
	var (
		count     atomic.Int64
		mu        sync.Mutex
		gatherers []*gatherer
	)
	goroutines := workers()
	if p.dense { // a value's place follows from all before it
		goroutines = 1
	}
	err := layout.Each(ctx, goroutines, p.chunks, func(g *gatherer, c chunk) error {
		if c.err != nil {
			return c.err
		}
		defer chunkPool.Put(c.text)
		if g.parser == nil {
			g.parser, g.row = p, p.firstRowOf(0)
			mu.Lock()
			gatherers = append(gatherers, g)
			mu.Unlock()
		}
		n, err := g.parseChunk(*c.text, c.line)
		if count.Add(n); err != nil || len(g.cells) < runCells {
			return err
		}
		return s.addRun(&g.runBuffers)
	})
	if err != nil {
		return err
	}
	if count.Load() != p.entries {
		return p.fault("has %d entries but its header claims %d; it is cut off or was edited, so copy or write it again", count.Load(), p.entries)
	}
	for _, g := range gatherers {
		err = errors.Join(err, s.addRun(&g.runBuffers))
	}
	return err
}

// firstRowOf is where an array's column starts. A symmetric one lists the lower triangle.
func (p *parser) firstRowOf(col int64) int64 {
	switch p.mirror {
	case 0:
		return 0
	case 1:
		return col
	}
	return col + 1
}

// parseChunk reads lines that all end in a newline, and counts their entries.
func (g *gatherer) parseChunk(text []byte, line int64) (count int64, err error) {
	for at := 0; at < len(text); line++ {
		start := skipBlanks(text, at)
		if text[start] == '\n' || text[start] == '%' {
			at = start + bytes.IndexByte(text[start:], '\n') + 1
			continue
		}
		row, col, value := float64(g.row+1), float64(g.col+1), 1.0
		var rowOK, colOK, valueOK = true, true, true
		at = start
		if !g.dense {
			row, at, rowOK = number(text, at)
			col, at, colOK = number(text, at)
		}
		if !g.pattern {
			value, at, valueOK = number(text, at)
		}
		r, c := int64(row), int64(col)
		if !rowOK || !colOK || !valueOK || text[at] != '\n' || float64(r) != row || float64(c) != col {
			return 0, g.malformed(text[start:], line)
		}
		if r < 1 || r > g.rows || c < 1 || c > g.cols {
			return 0, g.fault("line %d is for row %d and column %d, outside its %d × %d; both count from 1", line, r, c, g.rows, g.cols)
		}
		if g.add(r-1, c-1, value); g.mirror != 0 && r != c {
			g.add(c-1, r-1, g.mirror*value)
		}
		if g.row++; g.row == g.rows {
			g.col++
			g.row = g.firstRowOf(g.col)
		}
		at, count = at+1, count+1
	}
	return count, nil
}

func (g *gatherer) add(row, col int64, value float64) {
	if g.request.FeaturesInRows {
		row, col = col, row
	}
	if value != 0 {
		g.cells = append(g.cells, cell{uint64(col<<g.rowBits | row), value})
	}
}

func (p *parser) malformed(text []byte, line int64) error {
	want := "a row, a column and a number"
	if p.dense {
		want = "one number"
	} else if p.pattern {
		want = "a row and a column"
	}
	text, _, _ = bytes.Cut(text, []byte{'\n'})
	return p.fault("line %d is %.80q; it should be %s", line, bytes.TrimSpace(text), want)
}

func skipBlanks(text []byte, at int) int {
	for text[at] == ' ' || text[at] == '\t' || text[at] == '\r' {
		at++
	}
	return at
}

// number reads one number and the blanks after it.
func number(text []byte, start int) (value float64, next int, ok bool) {
	const exactDigits = 15
	at, whole := start, int64(0)
	for ; text[at]-'0' <= 9; at++ {
		whole = whole*10 + int64(text[at]-'0')
	}
	if text[at] <= ' ' && at-start <= exactDigits {
		return float64(whole), skipBlanks(text, at), at > start
	}
	for text[at] > ' ' {
		at++
	}
	word := unsafe.String(&text[start], at-start)
	if word == "NA" {
		return math.NaN(), skipBlanks(text, at), true
	}
	const writtenForNA = 1e308 // by R's writeMM
	if value, ok = layout.ParseCell(word); value == writtenForNA {
		value = math.NaN()
	}
	return value, skipBlanks(text, at), ok
}
