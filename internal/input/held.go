package input

import (
	"context"
	"slices"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/source"
)

// Held is a table that a client has in memory. Its fields are as in source.File.
type Held struct {
	Samples   int
	IDs       []string
	Variables []source.Variable
}

func (h Held) open(r source.Request) (*source.File, error) {
	picker := layout.NewPicker(r)
	for i, v := range h.Variables {
		picker.See(v.Name, int64(i))
	}
	file := &source.File{Samples: h.Samples, IDs: h.IDs, Lookup: picker.Lookup()}
	for _, pick := range picker.Taken {
		v := h.Variables[pick.Position]
		v.Numbers = slices.Clone(v.Numbers) // which are recoded in place
		file.Taken = append(file.Taken, v)
	}
	if picker.ID != nil {
		if file.IDs = asIDs(h.Variables[picker.ID.Position]); file.IDs == nil {
			return nil, fault.New(fault.InvalidData, "the column %q of %s holds fractions, which cannot be ids; name another with `id`", r.ID, describe(r.Path))
		}
	}
	return file, picker.Check(h.Samples)
}

// Matched is what the files of variables have for a matrix that the caller holds.
type Matched struct {
	// Variables are in the order of its samples.
	Variables []source.Variable
	// Response and Covariates are as in Dataset, but may name variables that no file has.
	Response   string
	Covariates []string
	Notes      fault.Warnings
}

// Match reads Y and CovariatesFrom for the samples of a matrix that is not in a file.
func Match(ctx context.Context, o Options, samples Held) (*Matched, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	o.findPatterns()
	matrix := &source.File{Samples: samples.Samples, IDs: samples.IDs}
	f := &files{Options: o, data: &data{roster: rosterOf("X", matrix)}}
	if err := f.openTables(ctx); err != nil {
		return nil, err
	}
	if err := f.matchTables(); err != nil {
		return nil, err
	}
	matched := &Matched{Response: f.Response, Covariates: slices.Clone(f.Covariates)}
	for i, name := range f.wanted() {
		isResponse := i == 0 && f.Response != ""
		if f.owner(name, isResponse) == nil {
			continue
		}
		v, err := f.valuesOf(name, isResponse)
		if err != nil {
			return nil, err
		}
		// The matrix has an x0 of its own.
		if at := slices.Index(f.Covariates, name); madeUpName.MatchString(name) && isResponse {
			v.name, matched.Response = "y", "y"
		} else if madeUpName.MatchString(name) && at >= 0 {
			v.name = "covariate " + name
			matched.Covariates[at] = v.name
		}
		matched.Variables = append(matched.Variables, source.Variable{Name: v.name, Numbers: v.numbers, Text: v.text})
	}
	matched.Notes = f.notes
	return matched, nil
}

func (f *files) valuesOf(name string, asResponse bool) (*variable, error) {
	c := f.variable(name, asResponse)
	switch name {
	case f.Weights:
		return c.weights()
	case f.Event:
		return c.event()
	}
	v, err := c.values()
	if err == nil {
		v.noteCodes(&f.notes)
	}
	return &v, err
}
