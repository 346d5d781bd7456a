package mtx

import (
	"bufio"
	"errors"
	"io"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/source"
)

const (
	banner = "%%matrixmarket"
	// maxSide is the most rows or columns, as in R.
	maxSide = math.MaxInt32
)

// parser reads the entries that follow a header. Nothing is allocated by what the header claims.
type parser struct {
	request source.Request
	text    *bufio.Reader
	line    int64 // lines read from text

	dense, pattern   bool
	mirror           float64 // what an entry is multiplied by across the diagonal, or 0
	rows, cols       int64   // as the file has them
	entries          int64
	samples, columns int64
	rowBits          int
}

func (p *parser) fault(format string, args ...any) error {
	return fault.New(fault.InvalidData, "%q "+format, append([]any{p.request.Path}, args...)...)
}

func newParser(r source.Request, text io.Reader) (*parser, error) {
	p := &parser{request: r, text: bufio.NewReaderSize(text, 64<<10)}
	line, err := p.nextLine()
	if err != nil {
		return nil, err
	}
	if err := p.parseBanner(strings.Fields(strings.ToLower(line))); err != nil {
		return nil, err
	}
	for line[0] == '%' {
		if line, err = p.nextLine(); err != nil {
			return nil, err
		}
	}
	if err := p.parseSize(line); err != nil {
		return nil, err
	}
	p.samples, p.columns = p.rows, p.cols
	if r.FeaturesInRows {
		p.samples, p.columns = p.cols, p.rows
	}
	p.rowBits = bits.Len64(uint64(p.samples))
	return p, layout.CheckShape(r.Path, p.samples, p.columns)
}

// nextLine returns the start of the next line that is not blank.
func (p *parser) nextLine() (string, error) {
	for {
		raw, more, err := p.text.ReadLine()
		line := strings.TrimSpace(string(raw))
		for more && err == nil {
			_, more, err = p.text.ReadLine()
		}
		p.line++
		switch {
		case errors.Is(err, io.EOF):
			return "", p.fault("ends before its line of sizes; copy or write it again")
		case err != nil || line != "":
			return line, err
		}
	}
}

func (p *parser) parseBanner(words []string) error {
	if len(words) != 5 || words[0] != banner || words[1] != "matrix" {
		return p.fault("does not start with a line such as %q; write it with scipy.io.mmwrite or Matrix::writeMM", "%%MatrixMarket matrix coordinate real general")
	}
	format, field, symmetry := words[2], words[3], words[4]
	p.dense, p.pattern = format == "array", field == "pattern"
	if !p.dense && format != "coordinate" {
		return p.fault("is in the format %.40q; write it as coordinate or array", format)
	}
	if numeric := field == "real" || field == "double" || strings.HasSuffix(field, "integer"); !numeric && (!p.pattern || p.dense) {
		return p.fault("holds %.40q values; write real or integer ones, or a coordinate pattern", field)
	}
	switch symmetry {
	case "general":
	case "symmetric":
		p.mirror = 1
	case "skew-symmetric":
		p.mirror = -1
	default:
		return p.fault("has the symmetry %.40q; write it as general or symmetric", symmetry)
	}
	return nil
}

func (p *parser) parseSize(line string) error {
	sizes, meaning := []*int64{&p.rows, &p.cols, &p.entries}, "rows, columns and entries"
	if p.dense {
		sizes, meaning = sizes[:2], "rows and columns"
	}
	words := strings.Fields(line)
	ok := len(words) == len(sizes)
	for i := 0; ok && i < len(sizes); i++ {
		size, err := strconv.ParseFloat(words[i], 64) // R writes 100000 as 1e+05
		*sizes[i], ok = int64(size), err == nil && size >= 0 && size < 1<<53 && size == math.Trunc(size)
	}
	switch {
	case !ok:
		return p.fault("line %d is %.80q; it should give the numbers of %s", p.line, line, meaning)
	case max(p.rows, p.cols) > maxSide:
		return fault.New(fault.LimitExceeded, "%q is %d × %d, and the limit is %d each way; split it into several files", p.request.Path, p.rows, p.cols, maxSide)
	case p.mirror != 0 && p.rows != p.cols:
		return p.fault("is called symmetric but is %d × %d; call it general", p.rows, p.cols)
	case p.dense && p.mirror == 0:
		p.entries = p.rows * p.cols
	case p.dense:
		p.entries = p.rows * (p.rows + int64(p.mirror)) / 2
	}
	return nil
}
