package text

import (
	"bytes"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/screend/screend/internal/format/headers"
	"github.com/screend/screend/internal/format/source"
)

type format uint8

const (
	plainTable format = iota
	gct
	geoSeries
)

const (
	geoBegin = "!series_matrix_table_begin"
	geoEnd   = "!series_matrix_table_end"
)

// frame is what a file says about its table before the header.
type frame struct {
	format format
	// GCT's counts. They are only ever compared with what the file holds.
	features, samples                 int
	annotationColumns, annotationRows int
}

// gctMissing stands for a missing annotation.
const gctMissing = -666

// layout describes the columns before the samples.
func (f frame) layout(width int) *headers.Layout {
	annotation := slices.Repeat([]headers.Column{{Role: headers.Annotation}}, min(f.annotationColumns, width))
	return &headers.Layout{InRows: true, Header: append([]headers.Column{{Role: headers.Names}}, annotation...)}
}

// readFrame reads the opening of a GCT file or a GEO series matrix, or Excel's
// "sep=" line, and returns where the table may start.
func (r *reader) readFrame() (frame, position, error) {
	start := position{line: 1}
	head := make([]byte, 64)
	n, _ := io.ReadFull(r.tape.From(0), head) // an error comes again with the next read
	head = head[:n]
	first, _, _ := bytes.Cut(bytes.ReplaceAll(head, []byte("\r"), []byte("\n")), []byte("\n"))
	switch opening := strings.Trim(string(first), "\"\t, "); {
	case opening == "#1.2" || opening == "#1.3":
		r.assumeDelimiter('\t')
		return r.readGCTCounts(r.scan(start, spaces), opening)
	case strings.HasPrefix(opening, "!Series_") || strings.HasPrefix(opening, "!Sample_") || opening == geoBegin:
		r.assumeDelimiter('\t')
		return r.skipGEOMetadata(r.scan(start, r.chosenDelimiter))
	}
	if named, ok := strings.CutPrefix(strings.Trim(string(first), `"`), "sep="); ok && len(named) == 1 && len(first) < n {
		r.assumeDelimiter(delimiterNamed(named))
		return frame{}, position{int64(afterLineEnd(head, len(first))), 2}, nil
	}
	return frame{}, start, nil
}

func (r *reader) assumeDelimiter(d delimiter) {
	if r.chosenDelimiter == 0 {
		r.chosenDelimiter = d
	}
}

func (r *reader) readGCTCounts(s *scanner, version string) (frame, position, error) {
	f := frame{format: gct, annotationColumns: 1}
	counts := []*int{&f.features, &f.samples, &f.annotationColumns, &f.annotationRows}
	var cells []string
	for range 2 {
		var err error
		if cells, err = s.readCells(len(counts)); err != nil && !isEOF(err) {
			return f, position{}, err
		}
	}
	if version == "#1.2" {
		counts = counts[:2]
	} else if len(cells) == 2 {
		counts, f.annotationColumns = counts[:2], 0
	}
	cells = append(cells, make([]string, len(counts))...)
	for i, target := range counts {
		value, err := strconv.ParseUint(cells[i], 10, 31)
		if err != nil {
			return f, position{}, r.failAt(2, ": a GCT %s file must give %d counts here, rows and columns first; mend the line", version[1:], len(counts))
		}
		*target = int(value)
	}
	return f, s.position(), nil
}

func (r *reader) skipGEOMetadata(s *scanner) (frame, position, error) {
	for {
		// GEO does not escape the quotes in its free text, so they are not followed.
		ahead, err := s.peek()
		if isEOF(err) {
			return frame{}, position{}, r.fail("starts as a GEO series matrix but has no %s line; download it again", geoBegin)
		}
		if err != nil {
			return frame{}, position{}, err
		}
		next := nextLine(ahead, 0)
		if next < 0 {
			s.at += len(ahead)
			continue
		}
		s.at, s.line = s.at+next, s.line+1
		if bytes.HasPrefix(ahead, []byte(geoBegin)) {
			return frame{format: geoSeries}, s.position(), nil
		}
	}
}

// checkFrame compares what was read with what the file promised.
func (t *table) checkFrame() error {
	switch f := t.frame; {
	case f.format == geoSeries && !t.closed:
		return t.fail("is cut off: it has no %s line; download it again", geoEnd)
	case f.format == geoSeries && t.rows == 0:
		return t.fail("is a GEO series matrix with an empty table, as sequencing studies have; use the series' supplementary files")
	case f.format == gct && t.rows != f.features:
		return t.fail("has %s but line 2 says %d; if it is cut off, copy it again, or else mend that count", source.Plural(t.rows, "row"), f.features)
	}
	return nil
}
