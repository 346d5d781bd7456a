package plink

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/lines"
	"github.com/screend/screend/internal/format/source"
)

// Phenotypes reads a phenotype file, or a .fam. It returns the columns of
// r.Take and, unless r.Response is among them, all the others that could be the response.
func Phenotypes(ctx context.Context, r source.Request) (*source.File, error) {
	return readTable(ctx, r, "PHENO")
}

// Covariates is Phenotypes, but for what it calls the columns of a file without a header.
func Covariates(ctx context.Context, r source.Request) (*source.File, error) {
	return readTable(ctx, r, "COVAR")
}

func readTable(ctx context.Context, r source.Request, stem string) (*source.File, error) {
	if filepath.Ext(r.Path) == ".fam" {
		return famAsPhenotypes(ctx, r)
	}
	t := newTable(r, headingOf(topLines(ctx, r.Path), stem))
	if err := lines.Each(ctx, r.Path, t.addLine); err != nil {
		return nil, err
	}
	if len(t.file.IDs) == 0 || len(t.names) == t.idColumns {
		return nil, fault.New(fault.InvalidData, "%q has no values; a phenotype file has a line for each sample, with FID, IID and at least one value", r.Path)
	}
	return t.finish()
}

func famAsPhenotypes(ctx context.Context, r source.Request) (*source.File, error) {
	people, err := readFam(ctx, r.Path)
	if err != nil {
		return nil, err
	}
	picker := layout.NewPicker(r)
	picker.SeeExtra("IID")
	taken, notes, err := people.variables(r, func(name string) bool {
		return picker.SeeExtra(name) || name == FamPhenotype && r.Response == ""
	})
	if err != nil {
		return nil, err
	}
	return &source.File{Samples: len(people.ids), IDs: people.ids, Families: people.families, Taken: taken, Lookup: picker.Lookup(), Notes: notes}, nil
}

// table is a phenotype file being read.
type table struct {
	heading
	request  source.Request
	picker   *layout.Picker
	columns  []column // one for each of picker.Taken
	numbered bool     // row numbers, which R and pandas write unless told not to
	cells    []string
	file     source.File
}

func newTable(r source.Request, h heading) *table {
	// Biobanks' files have thousands of phenotypes, so hold only those that can matter.
	r.TakeAll = r.Response == "" || !slices.Contains(h.names, r.Response)
	t := &table{heading: h, request: r, picker: layout.NewPicker(r)}
	for i, name := range h.names {
		pedigree := slices.Contains([]string{"SID", "PAT", "MAT"}, name)
		if (i < h.idColumns || pedigree) && !slices.Contains(r.Take, name) && name != r.ID {
			t.picker.SeeExtra(name)
		} else {
			t.picker.See(strings.TrimPrefix(name, "#"), int64(i))
		}
	}
	for _, pick := range t.picker.Taken {
		t.columns = append(t.columns, column{name: pick.Name})
	}
	return t
}

func (t *table) addLine(text string, number int64) error {
	if number <= t.line || isComment(text) || strings.Trim(text, " \t,;\"") == "" {
		return nil
	}
	cells, ok := t.cellsOf(text)
	if !ok {
		return fault.New(fault.InvalidData, "%q line %d has %d fields, and the first line %d; write NA for a missing value, and quote text that has spaces",
			t.request.Path, number, len(cells), len(t.names))
	}
	id := cells[t.idColumns-1]
	if t.picker.ID != nil {
		id = cells[t.picker.ID.Position]
	}
	t.file.IDs = append(t.file.IDs, strings.Clone(id))
	if t.idColumns == 2 && (t.picker.ID == nil || t.picker.ID.Position == 1) {
		t.file.Families = append(t.file.Families, strings.Clone(cells[0]))
	}
	for i, pick := range t.picker.Taken {
		t.columns[i].add(strings.Clone(cells[pick.Position]), number)
	}
	return t.picker.Check(len(t.file.IDs))
}

// cellsOf returns one cell for each name, if the line has that many.
func (t *table) cellsOf(text string) (cells []string, ok bool) {
	t.cells = split(t.cells[:0], text, t.delimiter)
	if len(t.file.IDs) == 0 {
		t.numbered = t.line > 0 && len(t.cells) == len(t.names)+1 && t.cells[len(t.names)] != "" &&
			slices.Contains([]string{"0", "1"}, t.cells[0])
	}
	cells = t.cells
	if t.numbered {
		cells = cells[1:]
	}
	for len(cells) > len(t.names) && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) != len(t.names) && t.delimiter == '\t' && !t.numbered {
		cells = split(nil, text, spaces) // PLINK lets spaces and tabs mix
	}
	return cells, len(cells) == len(t.names)
}

func (t *table) finish() (*source.File, error) {
	others := slices.DeleteFunc(slices.Clone(t.picker.Taken), func(p layout.Pick) bool { return t.picker.Takes(p.Name) })
	for _, c := range t.columns {
		variable, notes, err := c.finish(t.request, t.delimiter)
		t.file.Taken = append(t.file.Taken, variable)
		if used := t.picker.Takes(c.name) || t.request.Response == "" && len(others) == 1; !used {
			continue
		}
		if t.file.Notes.Extend(notes...); err != nil {
			return nil, err
		}
	}
	t.file.Samples, t.file.Lookup = len(t.file.IDs), t.picker.Lookup()
	return &t.file, nil
}
