package input

import (
	"context"
	"maps"
	"regexp"
	"slices"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// madeUpName is how columns without a name are called. Two files that both
// have an x0 do not thereby share a column.
var madeUpName = regexp.MustCompile(`^x\d+$`)

// table is the --y file.
type table struct {
	roster
	file *source.File
	// columns leaves out the ids.
	columns []source.Variable
	// used holds the response and covariates that the table has.
	used map[string]source.Variable
	// response is the name given, or that of the only column left for it.
	response        string
	responseGuessed bool
	// hint ends a message about a response that was not named.
	hint string
	// fallback is what the reader took for ids, while a likelier column is being tried.
	fallback *roster
}

func openTable(ctx context.Context, o Options) (*table, error) {
	request := source.Request{
		Path: o.Y, TakeAll: true, Take: o.wanted(), Response: o.Response, ID: o.ID, Text: o.Text, Progress: o.Progress,
		Exclude: without(slices.DeleteFunc(slices.Clone(o.Exclude), madeUpName.MatchString), o.wanted()),
	}
	file, err := openResponses(ctx, request, o.Data)
	if err != nil {
		return nil, err
	}
	t := &table{roster: rosterOf(o.Y, file), file: file, columns: file.Taken, used: map[string]source.Variable{}, response: o.Response}
	if o.Response == "" {
		t.hint = famHint(ctx, o.Data)
	}
	if err := t.checkIDs(); err != nil {
		return nil, err
	}
	// A lone column is the response, whatever the covariates are called.
	if o.Response != "" || len(t.columns) > 1 {
		if err := t.use(o.wanted()...); err != nil {
			return nil, err
		}
	}
	if o.ID == "" || t.lacks(o.ID) {
		t.findLikelyIDs()
	}
	if o.Response == "" {
		spare := t.spare()
		if len(spare) != 1 {
			return nil, t.needsResponse()
		}
		t.response, t.responseGuessed = spare[0].Name, true
		t.used[t.response] = spare[0]
	}
	return t, nil
}

// checkIDs points to a likelier column when the one taken for ids has repeats.
func (t *table) checkIDs() error {
	err := t.checkUnique()
	if err == nil || 10*distinct(t.ids) >= 9*t.count {
		return err
	}
	for _, v := range t.columns {
		if v.Numbers == nil && distinct(v.Text) == t.count {
			return fault.New(fault.InvalidData, "the values taken for the sample ids of %s repeat (%s), but those of its column %q do not (%s); match the rows by it with `id` %[3]q",
				describe(t.path), examples(t.ids), v.Name, examples(v.Text))
		}
	}
	return err
}

// noteGuess warns of a response found by elimination, as the table may hold only covariates.
func (t *table) noteGuess(notes *fault.Warnings) {
	if t.responseGuessed && len(t.columns) > 1 {
		notes.Add(fault.ResponseGuessed, "The response was taken to be %q, the only column of %s that is not a covariate. Name it, or another, with `response`%s.",
			t.response, describe(t.path), t.hint)
	}
}

func (t *table) use(names ...string) error {
	for _, v := range t.columns {
		if !slices.Contains(names, v.Name) {
			continue
		}
		if t.has(v.Name) {
			return fault.New(fault.InvalidData, "%s has more than one column named %q; rename all but the one that you mean", describe(t.path), v.Name)
		}
		t.used[v.Name] = v
	}
	return nil
}

func (t *table) has(name string) bool {
	if t == nil {
		return false
	}
	_, ok := t.used[name]
	return ok
}

// supplies says whether a covariate comes from the table and not from DATA.
func (t *table) supplies(covariate string) bool {
	return t.has(covariate) && (covariate != t.response || !madeUpName.MatchString(covariate))
}

func (t *table) lacks(name string) bool {
	return slices.ContainsFunc(t.file.Absent, func(a source.Absence) bool { return a.Name == name })
}

func (t *table) spare() []source.Variable {
	return slices.DeleteFunc(slices.Clone(t.columns), func(v source.Variable) bool { return t.has(v.Name) })
}

func (t *table) needsResponse() error {
	if len(t.spare()) == 0 && t.kind != likelyIDs {
		return fault.New(fault.InvalidOption, "%s has no column left to be the response; name one with `response`%s", describe(t.path), t.hint)
	}
	return fault.New(fault.InvalidOption, "%s has several columns (%s); name the response with `response`%s", describe(t.path), list(t.names(), 8), t.hint)
}

func (t *table) names() []string {
	var names []string
	for _, v := range t.file.Taken {
		names = append(names, v.Name)
	}
	return names
}

func (t *table) usedNames() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(t.used)), madeUpName.MatchString)
}
