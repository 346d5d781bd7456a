// Package text reads delimited tables as people and programs save them.
//
// The first lines are sampled to find the layout. The rest is cut into chunks,
// which are parsed on all cores and spooled in order, so the file is parsed once
// and no line has to fit in memory.
package text

import (
	"context"
	"fmt"
	"strconv"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/format/spool"
)

// Open reads a whole table. The path "-" is standard input.
func Open(ctx context.Context, request source.Request) (*source.File, error) {
	r, err := newReader(request)
	if err != nil {
		return nil, err
	}
	stream, err := openStream(ctx, request)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	return r.read(ctx, stream)
}

// ReadColumn reads cells that another reader has split, given the line of each. If their
// decimal mark is in doubt, it gives them as text beside the error.
func ReadColumn(request source.Request, between byte, name string, cells []string, lines []int) (source.Variable, fault.Warnings, error) {
	r, err := newReader(request)
	if err != nil {
		return source.Variable{}, nil, err
	}
	v, m := (&table{reader: r, sampleLines: lines}).variable(&held{name: name, cells: cells})
	if v.Numbers != nil {
		if err = r.settleMark(m, delimiter(between)); err != nil {
			v.Numbers = nil
		}
	}
	return v, r.notes, err
}

// reader is what every stage of reading one file shares.
type reader struct {
	source.Request
	settings
	chunkBytes int
	tape       *spool.Tape

	asked           *source.Asked
	known           set
	guessedEncoding bool
	notes           fault.Warnings
}

type set map[string]bool

func setOf(names []string) set {
	s := make(set, len(names))
	for _, name := range names {
		s[name] = true
	}
	delete(s, "")
	return s
}

func newReader(request source.Request) (*reader, error) {
	settings, err := parseSettings(request.Text)
	if err != nil {
		return nil, err
	}
	settings.missing = request.Missing.Words
	return &reader{
		Request: request, settings: settings, chunkBytes: 256 << 10,
		asked: request.Asked(), known: setOf(request.KnownIDs),
	}, nil
}

func displayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// fail reports a fault in the file as a whole.
func (r *reader) fail(format string, args ...any) error {
	return fault.New(fault.InvalidData, "%q %s", displayName(r.Path), fmt.Sprintf(format, args...))
}

// failAt reports a fault on a line. The format follows "line 7".
func (r *reader) failAt(line int, format string, args ...any) error {
	return fault.New(fault.InvalidData, "%q, line %d%s", displayName(r.Path), line, fmt.Sprintf(format, args...))
}

// note adds a sentence for the user. The format follows "In FILE, ".
func (r *reader) note(code fault.Code, format string, args ...any) {
	r.notes.Add(code, "In %q, %s.", displayName(r.Path), fmt.Sprintf(format, args...))
}

// show quotes a file's text for a message, shortened if need be.
func show(text string) string {
	const longest = 60
	if len(text) > longest {
		return fmt.Sprintf("%.*q…", longest, text)
	}
	return strconv.Quote(text)
}
