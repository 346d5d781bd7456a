package columnar

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/source"
)

const (
	// maxWidth is the most columns in a block.
	maxWidth = 256
	// readingBytes is what the blocks of all cores may hold together.
	readingBytes = 64 << 20
)

// frame is a table of either format, as a matrix of all its positions. Only
// the numeric ones may be read.
type frame struct {
	schema
	table    table
	request  source.Request
	rows     int
	encoding block.Encoding
}

func (f *frame) Samples() int             { return f.rows }
func (f *frame) Columns() int64           { return int64(len(f.kinds)) }
func (f *frame) Encoding() block.Encoding { return f.encoding }
func (f *frame) Close() error             { return errors.Join(f.table.Close(), f.names.Close()) }

func (f *frame) open(ctx context.Context) (*source.File, error) {
	for _, rows := range f.parts {
		if f.rows += rows; rows > layout.MaxSamples || f.rows < 0 {
			return nil, fault.New(fault.LimitExceeded, "%q has %d rows in one group, and the limit is %d; write it in smaller ones", f.request.Path, rows, layout.MaxSamples)
		}
	}
	survey, err := f.survey()
	if err != nil {
		return nil, err
	}
	if f.rows == 0 || len(f.kinds) == 0 {
		return nil, layout.CheckShape(f.request.Path, int64(f.rows), f.Columns())
	}
	if inRows, why := survey.inRows(f); inRows {
		if why != "" {
			f.notes.Add(fault.TableLayout, "%q %s, so each row is read as a feature.", f.request.Path, why)
		}
		return f.openTransposed(ctx, survey)
	}
	if err := layout.CheckShape(f.request.Path, int64(f.rows), f.Columns()); err != nil {
		return nil, err
	}
	return f.openUpright(ctx, survey)
}

// openUpright reads a table whose rows are samples.
func (f *frame) openUpright(ctx context.Context, s *survey) (*source.File, error) {
	file := &source.File{Samples: f.rows}
	id, err := f.findIDs(s, file)
	if err != nil {
		return nil, err
	}
	picker := layout.NewPicker(f.request)
	picker.SeeExtra(f.index.name)
	f.encoding = block.Float32
	var others []string // than numbers
	err = f.eachColumn(func(name string, position int64) error {
		named := picker.IsID(name) || picker.Names(name)
		k := f.kinds[position]
		if !named && (position == id || k == continued || k == partition && !f.request.TakeAll || f.index.has(name) || k == unusable && f.request.TakeAll) {
			if k == partition && position != id && !picker.Mentions(name) {
				f.notes.Add(fault.TableLayout, "%q is partitioned by %q, which is no feature, but can be the response or a covariate.", f.request.Path, name)
			}
			picker.SeeExtra(name)
			picker.SetAside(position)
			return nil
		}
		feature := picker.See(name, position)
		if feature && k == wide {
			f.encoding = block.Float64
		}
		if k >= unusable && (named || picker.Takes(name)) {
			return fault.New(fault.InvalidData, "%q: column %q holds lists, records or values of a type that is not read; give each number a column", f.request.Path, name)
		}
		if feature && k >= textual {
			others = append(others, name)
		}
		return nil
	})
	if others != nil {
		return nil, fault.New(fault.InvalidData, "%q has text, dates, lists or other values that are not numbers in %s, and features must be numbers; leave out what is no covariate with %s",
			f.request.Path, source.Plural(len(others), "column"), source.Advise("exclude", others...))
	}
	if err = errors.Join(err, picker.Check(f.rows)); err != nil {
		return nil, err
	}
	if file.Taken, err = f.take(ctx, picker.Taken); err != nil {
		return nil, err
	}
	file.Lookup = picker.Lookup()
	if f.request.TakeAll {
		return file, f.Close()
	}
	file.Matrix = picker.Features(f)
	return file, nil
}

// eachPart visits a run of columns in every part, counting rows from the table's first.
func (f *frame) eachPart(read partReader, run block.Range, visit visitor) error {
	first := 0
	shifted := func(position int64, row int, v *values) { visit(position, first+row, v) }
	for part, rows := range f.parts {
		if rows == 0 {
			continue
		}
		if err := read(part, run, shifted); err != nil {
			return err
		}
		first += rows
	}
	return nil
}

func single(position int64) block.Range { return block.Range{Start: position, End: position + 1} }

// cells reads a column as text.
func (f *frame) cells(read partReader, position int64) (cells []string, err error) {
	err = f.eachPart(read, single(position), func(_ int64, _ int, v *values) {
		for row := range v.rows {
			cells = append(cells, v.text(row))
		}
	})
	return cells, err
}

func (f *frame) take(ctx context.Context, picks []layout.Pick) ([]source.Variable, error) {
	var taken []source.Variable
	read := f.table.newReader()
	for _, pick := range picks {
		v, err := source.Variable{Name: pick.Name}, ctx.Err()
		if err == nil && f.kinds[pick.Position] >= textual {
			v.Text, err = f.cells(read, pick.Position)
			f.parseText(&v)
		} else if err == nil {
			err = f.eachPart(read, single(pick.Position), func(_ int64, row int, page *values) {
				v.Numbers = append(v.Numbers, make([]float64, page.rows)...)
				toNumbers(v.Numbers[row:], page)
			})
		}
		if err != nil {
			return nil, err
		}
		taken = append(taken, v)
	}
	return taken, nil
}

// parseText finds the numbers in a text column, so that it is read as it would be from a CSV file.
func (f *frame) parseText(v *source.Variable) {
	numbers := make([]float64, len(v.Text))
	for i, cell := range v.Text {
		if slices.Contains(f.request.Missing.Words, cell) {
			v.Text[i], cell = "", ""
		}
		number, ok := layout.ParseCell(cell)
		if numbers[i] = number; ok {
			v.NumericCells++
		} else if cell != "" && v.FirstText == "" {
			v.FirstText, v.FirstTextAt = cell, "row "+strconv.Itoa(i+1)
		}
	}
	if v.FirstText != "" {
		return
	}
	v.Numbers = numbers
	if f.request.Asked().Takes(v.Name) {
		f.notes.Add(fault.ColumnType, "%q in %q is stored as text or categories but holds only numbers, and is read as numbers. To keep it a category, put a letter in its labels.",
			v.Name, f.request.Path)
	}
}
