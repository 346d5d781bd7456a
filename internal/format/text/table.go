package text

import (
	"context"
	"io"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/decompress"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/format/spool"
)

// mostSamples bounds what is held for each sample: its id, response and covariates.
const mostSamples = 1 << 24

// table gathers a file's content, chunk by chunk in order.
type table struct {
	*reader
	*layout
	grammar    grammar
	transposed bool // features are in rows

	finder   *source.Finder
	spool    *spool.Spool
	appender *spool.Appender
	names    *spool.Names

	held     []*held // in file order
	nextHeld int     // the one that the next kept cell belongs to
	ids      *held   // certain to be the ids
	maybeIDs *held
	samples  int
	idColumn int // one that the sampled rows show to hold the other file's ids, or -1

	headerIDs []string // when features are in rows

	line        int   // of the next chunk
	rows        int   // of data
	sampleLines []int // where each sample is, when samples are in rows
	marks       marks
	closed      bool
	hashed      bool
}

func (r *reader) read(ctx context.Context, raw io.Reader) (*source.File, error) {
	content, err := decompress.NewReader(raw, displayName(r.Path))
	if err != nil {
		return nil, err
	}
	defer content.Close()
	decoded, err := r.decode(content)
	if err != nil {
		return nil, err
	}
	r.tape = spool.NewTape(decoded)
	defer r.tape.Close()
	l, err := r.findLayout()
	if err != nil {
		return nil, err
	}
	t := &table{
		reader: r, layout: l, grammar: grammar{layout: l, decimal: r.decimal}, transposed: r.inRows(l),
		finder: source.NewFinder(r.Request), spool: spool.New(block.Float64), names: &spool.Names{},
	}
	file, err := t.fill(ctx)
	if err != nil || file.Matrix == nil {
		t.spool.Close()
		t.names.Close()
	}
	return file, err
}

func (t *table) fill(ctx context.Context) (*source.File, error) {
	plan := t.planColumns
	if t.transposed {
		plan = t.planRows
	}
	body, err := plan()
	if err != nil {
		return nil, err
	}
	err = t.parseBody(ctx, body)
	if closeErr := t.appender.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		return nil, err
	}
	return t.finish()
}

func (t *table) add(h *harvest) error {
	t.marks.add(h.marks, t.line)
	if h.flaw != nil {
		return t.explain(h.flaw)
	}
	if err := t.checkOneMark(t.marks); err != nil {
		return err
	}
	addText := t.addSamples
	if t.transposed {
		addText = t.addFeatures
	}
	if err := addText(h); err != nil {
		return err
	}
	if h.hashed > 0 && !t.hashed {
		t.hashed = true
		t.note(fault.TableLayout, `line %d starts with "#" but has a row's cells, and was read as one; a comment starts with "# "`, t.line+h.hashed-1)
	}
	if h.openEnded {
		t.note(fault.CutOff, "the last line stops after a delimiter, and its last value was taken as missing; check that the file is not cut off")
	}
	t.line, t.rows, t.closed = t.line+h.lines, t.rows+len(h.rows), t.closed || h.closed
	return t.appender.Append(block.Bytes(h.values))
}

func (t *table) checkSamples() error {
	if t.samples <= mostSamples {
		return nil
	}
	return fault.New(fault.LimitExceeded, "%q has more than %d samples; check whether it needs `features_in_rows`",
		displayName(t.Path), mostSamples)
}

func (t *table) finish() (*source.File, error) {
	if err := t.checkFrame(); err != nil {
		return nil, err
	}
	if t.rows == 0 {
		return nil, t.fail("has no rows of data below line %d; check how it was saved", t.start.line)
	}
	features := block.Range{End: t.names.Len()}
	if err := t.decodeHeld(); err != nil {
		return nil, err
	}
	spooled := t.maybeIDs != nil && t.maybeIDs.role == candidate
	if err := t.settleIDs(); err != nil {
		return nil, err
	}
	if spooled && t.ids == t.maybeIDs {
		features.Start++
	}
	file := &source.File{Samples: t.samples, Absent: t.finder.Absent()}
	if t.ids != nil {
		file.IDs, file.RowNumbers = t.ids.cells, isUnnamed(t.ids.name) && isCounting(t.ids.cells)
	}
	if err := t.checkLastRows(); err != nil {
		return nil, err
	}
	var err error
	if file.Taken, err = t.variables(); err != nil {
		return nil, err
	}
	if !t.TakeAll {
		file.Matrix = t.spool.Matrix(t.samples, features, t.names)
	}
	file.Notes = t.notes
	return file, nil
}
