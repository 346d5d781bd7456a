package input

import (
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
)

// model is the variables, each in the order of DATA's samples.
type model struct {
	response       variable
	covariates     []variable
	weights, event *variable
}

func (m *model) all() []variable {
	all := append([]variable{m.response}, m.covariates...)
	for _, v := range []*variable{m.weights, m.event} {
		if v != nil {
			all = append(all, *v)
		}
	}
	return all
}

// model gathers the variables from whichever file has each.
func (f *files) model() (*pb.CreateJobRequest, error) {
	rows, err := f.tableRows()
	if err != nil {
		return nil, err
	}
	m := &model{covariates: make([]variable, len(f.Covariates))}
	if m.response, err = f.variable(f.Response, f.table.has(f.Response), rows).values(); err != nil {
		return nil, err
	}
	for i, name := range f.Covariates {
		if m.covariates[i], err = f.variable(name, f.table.supplies(name), rows).values(); err != nil {
			return nil, err
		}
	}
	if f.Weights != "" {
		if m.weights, err = f.variable(f.Weights, f.table.supplies(f.Weights), rows).weights(); err != nil {
			return nil, err
		}
	}
	if f.Event != "" {
		if m.event, err = f.variable(f.Event, f.table.supplies(f.Event), rows).event(); err != nil {
			return nil, err
		}
	}
	f.noteCopies()
	f.noteMissingCodes(m.all())
	return m.code(!f.NoIntercept, &f.notes)
}

// tableRows gives the table's row for each sample.
func (f *files) tableRows() ([]int, error) {
	switch {
	case f.table == nil:
		return nil, nil
	case f.data == nil:
		return inOrder(f.table.count), nil
	case len(f.table.used) == 0:
		return nil, fault.New(fault.InvalidOption, "%s has neither the response %q nor a covariate; name one of its columns (%s), or leave `y` out",
			describe(f.Y), f.Response, list(f.table.names(), 8))
	}
	rows, err := f.table.match(f.data.roster, &f.notes)
	// The response was unnamed, and the column taken for ids has turned out to be a second choice.
	if err == nil && f.table.responseGuessed && f.table.kind == likelyIDs {
		err = f.table.needsResponse()
	}
	return rows, err
}

// variable finds a column that checkNames has seen.
func (f *files) variable(name string, inTable bool, rows []int) column {
	if inTable {
		return column{f.table.used[name], f.Y, rows}
	}
	taken := f.data.taken[name]
	if name == f.Response || name == f.Event {
		codeCases(taken.Variable, taken.path, &f.notes)
	}
	return column{taken.Variable, taken.path, inOrder(f.data.count)}
}
