package input

import (
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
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
func (f *files) model() (_ *pb.CreateJobRequest, err error) {
	if err := f.matchTables(); err != nil {
		return nil, err
	}
	for _, name := range []string{f.Response, f.Event} {
		if name != "" && f.owner(name, name == f.Response) == nil {
			codeCases(f.data.taken[name].Variable, f.data.taken[name].path, &f.notes)
		}
	}
	m := &model{covariates: make([]variable, len(f.Covariates))}
	if m.response, err = f.variable(f.Response, true).values(); err != nil {
		return nil, err
	}
	for i, name := range f.Covariates {
		if m.covariates[i], err = f.variable(name, false).values(); err != nil {
			return nil, err
		}
	}
	if f.Weights != "" {
		if m.weights, err = f.variable(f.Weights, false).weights(); err != nil {
			return nil, err
		}
	}
	if f.Event != "" {
		if m.event, err = f.variable(f.Event, false).event(); err != nil {
			return nil, err
		}
	}
	f.noteCopies()
	for _, v := range append([]variable{m.response}, m.covariates...) {
		v.noteCodes(&f.notes)
	}
	if t := f.owner(f.Response, true); t != nil {
		noteDuration(&f.notes, f.Response, t.file.Durations)
	} else {
		noteDuration(&f.notes, f.Response, f.data.durations)
	}
	return m.code(!f.NoIntercept, &f.notes)
}

// matchTables finds each table's row for each sample. The covariates go by DATA's ids, or else by those of --y.
func (f *files) matchTables() (err error) {
	y, c := f.table, f.covariates
	switch {
	case y == nil:
	case f.data == nil:
		y.rows = inOrder(y.count)
	case len(y.used) == 0:
		return fault.New(fault.InvalidOption, "%s has neither the response %q nor a covariate; name one of its columns (%s), or leave `y` out",
			describe(f.Y), f.Response, source.List(y.names(), 8))
	default:
		err = y.matchTo(f.data.roster, &f.notes)
	}
	if c == nil || err != nil {
		return err
	}
	if f.data != nil && (f.data.kind == realIDs || y == nil || min(y.kind, c.kind) < likelyIDs) {
		return c.matchTo(f.data.roster, &f.notes)
	}
	if err = c.matchTo(y.roster, &f.notes); err == nil {
		c.rows = gather(c.rows, y.rows, unmatched)
	}
	return err
}

func (t *table) matchTo(samples roster, notes *fault.Warnings) (err error) {
	// The variables were unnamed, and the column taken for ids has turned out to be another choice.
	if t.rows, err = t.match(samples, notes); err == nil && t.guessed && t.kind == likelyIDs {
		return t.unsettled()
	}
	return err
}

// variable finds a column that checkNames has seen.
func (f *files) variable(name string, asResponse bool) column {
	if t := f.owner(name, asResponse); t != nil {
		return column{t.used[name], t.path, t.rows}
	}
	taken := f.data.taken[name]
	return column{taken.Variable, taken.path, inOrder(f.data.count)}
}
