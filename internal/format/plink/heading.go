package plink

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/lines"
	"github.com/screend/screend/internal/format/source"
)

const (
	// A header may follow this many lines of titles and comments.
	maxTitleLines = 64
	probedLines   = 1000
)

// IsPhenotypes says whether a table of responses is in one of PLINK's forms, where -9 is
// missing, and not an ordinary table. One without a header is known by the samples of
// data, which is nil unless DATA is PLINK's. A pipe is left unread, and is not in such a form.
func IsPhenotypes(path string, data *source.File) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	if filepath.Ext(path) == ".fam" {
		return true
	}
	top := topLines(context.Background(), path)
	if h, ok := findHeader(top); ok {
		// Beside other data, a bare IID is just a name.
		return h.idColumns == 2 || h.names[0][0] == '#' || data != nil
	}
	top = slices.DeleteFunc(top, func(l line) bool { return isComment(l.text) })
	if data == nil || len(top) == 0 {
		return false
	}
	if data.Families == nil {
		return startsWithPairs(top)
	}
	return listsSamples(top, data)
}

type line struct {
	text   string
	number int64
}

// topLines leaves any error for the full reading to report.
func topLines(ctx context.Context, path string) (top []line) {
	size := 0
	_ = lines.Each(ctx, path, func(text string, number int64) error {
		top = append(top, line{strings.Clone(text), number})
		if size += len(text); len(top) == probedLines || size > lines.MaxBytes {
			return lines.ErrStop
		}
		return nil
	})
	return top
}

// startsWithPairs says, where the samples are not known yet, whether lines start as FID, IID and a value do.
func startsWithPairs(top []line) bool {
	ids := map[string]bool{}
	return !slices.ContainsFunc(top, func(l line) bool {
		cells := split(nil, l.text, spaces)
		if len(cells) < 3 || ids[cells[1]] {
			return true
		}
		ids[cells[1]] = true
		_, numericID := layout.ParseCell(cells[1])
		_, value := layout.ParseCell(cells[2])
		return numericID && cells[0] != cells[1] && cells[0] != "0" || !value && !isMissing(cells[2])
	})
}

// listsSamples says whether lines start with FID and IID from the very first.
func listsSamples(top []line, data *source.File) bool {
	family := make(map[string]string, len(data.IDs))
	for i, id := range data.IDs {
		family[id] = data.Families[i]
	}
	pairs, ids := 0, 0
	for i, l := range top {
		cells := split(nil, l.text, spaces)
		if len(cells) < 3 {
			return false
		}
		fid, known := family[cells[1]]
		if _, err := strconv.ParseFloat(cells[2], 64); i == 0 && !known && err != nil && !isMissing(cells[2]) {
			return false // some other header
		}
		if known {
			ids++
			delete(family, cells[1])
			if fid == cells[0] {
				pairs++
			}
		}
	}
	return 2*pairs > ids || 2*ids > min(len(top), len(data.IDs))
}

// spaces stands for runs of spaces and tabs as a delimiter.
const spaces = ' '

// heading is the layout of a phenotype file.
type heading struct {
	names     []string // of all columns, the ids first
	idColumns int      // 2 with FID, or else 1
	delimiter byte
	line      int64 // 0 if there is no header
}

func findHeader(top []line) (heading, bool) {
	for _, l := range top[:min(len(top), maxTitleLines)] {
		for _, delimiter := range []byte{'\t', ',', ';', spaces} {
			names := split(nil, l.text, delimiter)
			if len(names) > 1 && names[0] == "" { // over row names
				names = names[1:]
			}
			for len(names) > 0 && names[len(names)-1] == "" {
				names = names[:len(names)-1]
			}
			if count := countIDColumns(names, delimiter); count > 0 {
				return heading{names, count, delimiter, l.number}, true
			}
		}
	}
	return heading{}, false
}

func countIDColumns(names []string, delimiter byte) int {
	switch {
	case len(names) > 1 && strings.EqualFold(strings.TrimPrefix(names[0], "#"), "FID") && strings.EqualFold(names[1], "IID"):
		return 2
	case len(names) > 0 && strings.EqualFold(names[0], "#IID"),
		len(names) > 1 && names[0] == "IID" && (delimiter == '\t' || delimiter == spaces) && !slices.Contains(names, "FID"):
		return 1
	}
	return 0
}

// headingOf names the columns of a file without a header as PLINK does.
func headingOf(top []line, stem string) heading {
	if h, ok := findHeader(top); ok {
		return h
	}
	h := heading{names: []string{"FID", "IID"}, idColumns: 2, delimiter: spaces}
	if first := slices.IndexFunc(top, func(l line) bool { return !isComment(l.text) }); first >= 0 {
		for i := range len(split(nil, top[first].text, spaces)) - 2 {
			h.names = append(h.names, stem+strconv.Itoa(i+1))
		}
	}
	return h
}

// split appends a line's cells, trimmed and without their quotes.
func split(cells []string, text string, delimiter byte) []string {
	start, quoted := 0, false
	for i := 0; i <= len(text); i++ {
		if i < len(text) {
			if text[i] == '"' {
				quoted = !quoted
			}
			if quoted || text[i] != delimiter && (delimiter != spaces || text[i] != '\t') {
				continue
			}
		}
		if delimiter != spaces || i > start {
			cells = append(cells, unquote(strings.TrimSpace(text[start:i])))
		}
		start = i + 1
	}
	return cells
}

func isMissing(cell string) bool {
	return slices.Contains([]string{"", ".", "na", "n/a", "#n/a", "<na>", "null", "none"}, strings.ToLower(cell))
}
