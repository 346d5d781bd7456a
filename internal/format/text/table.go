package text

import (
	"context"
	"io"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/decompress"
	"github.com/screend/screend/internal/format/headers"
	reshape "github.com/screend/screend/internal/format/layout"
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

	families *held

	// These are for features in rows.
	plan        *headers.Plan
	sampleNames []string
	headerIDs   *held

	census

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
		reader: r, layout: l, grammar: grammar{layout: l, settings: &r.settings}, census: census{strays: map[int]*stray{}}, transposed: r.inRows(l),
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
	t.addStrays(h)
	if err := t.checkStrays(h); err != nil {
		return err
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
	return fault.New(fault.LimitExceeded, "%q has more than %d samples; split it%s",
		displayName(t.Path), mostSamples, source.If(!t.transposed, ", or if each row is a feature, give `features_in_rows`"))
}

func (t *table) finish() (*source.File, error) {
	if bad := t.badStrays(); len(bad) > 0 {
		return nil, t.explainStrays(bad)
	}
	if err := t.checkFrame(); err != nil {
		return nil, err
	}
	if t.rows == 0 {
		return nil, t.fail("has no rows of data below line %d; check how it was saved", t.start.line)
	}
	features, samples := block.Range{End: t.names.Len()}, block.Ranges{{End: int64(t.samples)}}
	if t.transposed {
		if samples = t.dropAnnotation(); len(samples) == 0 {
			return nil, t.fail("has no column of numbers when split at %v; check the file%s", t.delimiter, t.orDelimiter())
		}
	}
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
	file := &source.File{Samples: int(samples.Count()), Lookup: t.finder.Lookup()}
	if t.ids != nil {
		file.IDs, file.RowNumbers = t.ids.cells, isUnnamed(t.ids.name) && isCounting(t.ids.cells)
		file.IDColumn = source.If(t.ids == t.maybeIDs && !t.matchesKnown(t.ids), t.ids.name)
	}
	if t.families != nil && !t.asked.IsID(t.ids.name) {
		file.Families = t.families.cells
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
	if file.Matrix != nil && file.Samples < t.samples {
		file.Matrix = reshape.KeepSamples(file.Matrix, samples)
	}
	if file.Notes = t.notes; t.transposed {
		t.plan.Report(displayName(t.Path), file)
	}
	return file, nil
}
