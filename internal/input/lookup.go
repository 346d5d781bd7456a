package input

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// openTables opens the files besides DATA, and settles the response's name.
func (f *files) openTables(ctx context.Context) (err error) {
	if f.ReplacedY != nil {
		f.notes.Add(fault.ReplacedOption, "%s", f.replaced())
	}
	if f.Y != "" {
		if f.table, err = f.openResponses(ctx); err == nil {
			f.Response = f.table.response
		}
	} else if f.data == nil { // a matrix that is there already is a client's, which finds the response itself
		f.Response, err = responseInData(f.Options)
	}
	if err == nil {
		err = f.checkResponse()
	}
	if err == nil && f.CovariatesFrom != "" {
		f.covariates, err = f.openCovariates(ctx)
	}
	if err != nil {
		return err
	}
	for _, t := range f.tables() {
		f.expand(t.usedInOrder())
		for _, name := range []string{f.Response, f.Event} {
			if f.owner(name, name == f.Response) == t {
				codeCases(t.used[name], t.path, &f.notes)
			}
		}
	}
	return nil
}

func (f *files) checkResponse() error {
	switch {
	case !slices.Contains(f.others(), f.Response) || f.table != nil && madeUpName.MatchString(f.Response):
		return nil
	case f.table == nil:
		return responseIsCovariate(f.Response)
	}
	return fault.New(fault.InvalidOption, "%q is the only column of %s, so it is the response and cannot also be a covariate, a weight or an event; name another with `response`%s",
		f.Response, describe(f.Y), f.table.hint)
}

// tables lists those that are open, in the order in which a covariate is looked for.
func (f *files) tables() []*table {
	return slices.DeleteFunc([]*table{f.covariates, f.table}, func(t *table) bool { return t == nil })
}

// owner is the table that supplies a variable, or nil for DATA.
func (f *files) owner(name string, asResponse bool) *table {
	switch {
	case !asResponse && f.covariates.has(name):
		return f.covariates
	case f.table.has(name) && (asResponse || name != f.table.response || !madeUpName.MatchString(name)):
		return f.table
	}
	return nil
}

// expand replaces each pattern among the covariates by the names that fit it, if any do.
func (f *files) expand(names []string) {
	var expanded []string
	for _, covariate := range f.Covariates {
		fitting := []string{covariate}
		if slices.Contains(f.patterns, covariate) {
			fitting = slices.DeleteFunc(slices.Clone(names), func(name string) bool {
				isResponse := name == f.Response && (!madeUpName.MatchString(name) || !f.covariates.has(name))
				return !source.Matches(covariate, name) || isResponse || name == f.Weights || name == f.Event
			})
		}
		if len(fitting) == 0 {
			fitting = []string{covariate}
		}
		expanded = append(expanded, without(fitting, expanded)...)
	}
	f.Covariates = expanded
}

// fromData names the variables that no table supplies.
func (f *files) fromData() []string {
	names := slices.DeleteFunc(f.others(), func(name string) bool { return f.owner(name, false) != nil })
	if f.table.has(f.Response) {
		return names
	}
	return withFirst(f.Response, names)
}

// saw takes note of what a file made of the patterns.
func (f *files) saw(l source.Lookup) {
	f.literal, f.matched = append(f.literal, l.Literal...), append(f.matched, l.Matched...)
}

// checkNames refuses a name that is in no file.
func (f *files) checkNames() error {
	for _, name := range f.fromData() {
		if f.data == nil || f.data.taken[name].path == "" {
			return f.noSuchColumn(name)
		}
	}
	for _, name := range withFirst(f.ID, f.Exclude) {
		inTable := slices.ContainsFunc(f.tables(), func(t *table) bool { return t.asked.Mentions(name) && !t.lacks(name) })
		if !inTable && (f.data == nil || f.data.lacks(name)) {
			return f.noSuchColumn(name)
		}
	}
	if f.FeatureNames != "" && f.data != nil && f.data.lacks(f.FeatureNames) {
		return f.noSuchColumn(f.FeatureNames)
	}
	return nil
}

func (f *files) noSuchColumn(name string) error {
	var places []string
	nearest, cure := "", "check its spelling against the header"
	for _, t := range f.tables() {
		places, cure = append(places, describe(t.path)), fmt.Sprintf("%s has %s", describe(t.path), source.List(t.names(), 8))
		for _, a := range t.file.Absent {
			nearest = cmp.Or(nearest, source.If(a.Name == name, a.Nearest))
		}
	}
	if f.data != nil {
		places, nearest = append(places, f.data.describe()), cmp.Or(nearest, f.data.absent[name])
	}
	switch {
	case f.data != nil && !f.data.inRows && slices.Contains(f.data.ids, name):
		cure = "a row has that name, so if each row is a feature, give `features_in_rows`"
	case nearest != "":
		cure = fmt.Sprintf("did you mean %q?", nearest)
	}
	return fault.New(fault.InvalidOption, "there is no column %q in %s; %s", name, strings.Join(places, " or "), cure)
}
