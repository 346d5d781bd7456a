package input

import (
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
)

// model gathers the response and covariates from whichever file has each.
func (f *files) model() (*pb.CreateJobRequest, error) {
	rows, err := f.tableRows()
	if err != nil {
		return nil, err
	}
	response, err := f.variable(f.Response, f.table.has(f.Response), rows)
	if err != nil {
		return nil, err
	}
	covariates := make([]variable, len(f.Covariates))
	for i, name := range f.Covariates {
		if covariates[i], err = f.variable(name, f.table.supplies(name), rows); err != nil {
			return nil, err
		}
	}
	f.noteCopies()
	f.noteMissingCodes(append([]variable{response}, covariates...))
	return code(response, covariates, !f.NoIntercept, &f.notes)
}

// tableRows gives the table's row for each sample.
func (f *files) tableRows() ([]int, error) {
	switch {
	case f.table == nil:
		return nil, nil
	case f.data == nil:
		return inOrder(f.table.count), nil
	case len(f.table.used) == 0:
		return nil, fault.New(fault.InvalidOption, "%s has neither the response %q nor a covariate; name one of its columns (%s), or leave --y out",
			describe(f.Y), f.Response, list(f.table.names(), 8))
	}
	rows, err := f.table.match(f.data.roster, &f.notes)
	// The response was unnamed, and the column taken for ids has turned out to be a second choice.
	if err == nil && f.table.responseGuessed && f.table.kind == likelyIDs {
		err = f.table.needsResponse()
	}
	return rows, err
}

func (f *files) variable(name string, inTable bool, rows []int) (variable, error) {
	if inTable {
		return newVariable(f.table.used[name], f.Y, rows)
	}
	taken, ok := f.data.taken[name]
	if !ok {
		return variable{}, f.noSuchColumn(name)
	}
	return newVariable(taken.Variable, taken.path, inOrder(f.data.count))
}
