package input

import (
	"regexp"
	"slices"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// madeUpName is how columns without a name are called. Two files that both
// have an x0 do not thereby share a column.
var madeUpName = regexp.MustCompile(`^x\d+$`)

// table is a file of variables: that of --y, or that of --covariates-from.
type table struct {
	roster
	file  *source.File
	asked *source.Asked
	// columns leaves out the ids.
	columns []source.Variable
	// used holds the model's variables that the table has.
	used    map[string]source.Variable
	missing []float64
	// response is the name given, or that of the only column left for it.
	response string
	// guessed says that the variables are whatever columns are not the ids.
	guessed bool
	idGiven bool
	// hint ends a message about a response that was not named.
	hint string
	// fallback is what the reader took for ids, while a likelier column is being tried.
	fallback *roster
	// rows has the row of each sample, once they are matched.
	rows []int
}

// useAsked takes the columns that were asked for, but for one that is likely the ids.
func (t *table) useAsked(r source.Request, fewestWithIDs int) error {
	r.Take = without(r.Take, []string{everything})
	if err := t.use(r.Asked().Takes); err != nil {
		return err
	}
	if (r.ID == "" || t.lacks(r.ID)) && (t.response != "" || len(t.spare()) >= fewestWithIDs) {
		t.findLikelyIDs()
	}
	return t.use(func(name string) bool { return t.asked.Takes(name) && !r.Asked().Takes(name) })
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

func (t *table) use(wanted func(name string) bool) error {
	for _, v := range t.columns {
		if !wanted(v.Name) {
			continue
		}
		if t.has(v.Name) {
			return fault.New(fault.InvalidData, "%s has more than one column named %q; rename all but the one that you mean", describe(t.path), v.Name)
		}
		v.Blank(t.missing...)
		t.used[v.Name] = v
	}
	return nil
}

func (t *table) usedInOrder() []string {
	return slices.DeleteFunc(t.names(), func(name string) bool { return !t.has(name) })
}

func (t *table) has(name string) bool {
	if t == nil {
		return false
	}
	_, ok := t.used[name]
	return ok
}

func (t *table) lacks(name string) bool {
	return slices.ContainsFunc(t.file.Absent, func(a source.Absence) bool { return a.Name == name })
}

func (t *table) spare() []source.Variable {
	return slices.DeleteFunc(slices.Clone(t.columns), func(v source.Variable) bool { return t.has(v.Name) })
}

// unsettled is for a table in which a column that may or may not be ids leaves the variables in doubt.
func (t *table) unsettled() error {
	if t.response != "" {
		return t.needsResponse()
	}
	return fault.New(fault.InvalidOption, "the column %q of %s may be ids or a covariate, and matches no other file's ids; name the covariates with %s, with it or without",
		t.column, describe(t.path), source.Advise("covariates", t.usedInOrder()...))
}

func (t *table) needsResponse() error {
	if len(t.spare()) == 0 && t.kind != likelyIDs {
		return fault.New(fault.InvalidOption, "%s has no column left to be the response; name one with `response`%s", describe(t.path), t.hint)
	}
	return fault.New(fault.InvalidOption, "%s has several columns (%s); name the response with `response`%s", describe(t.path), source.List(t.names(), 8), t.hint)
}

func (t *table) names() []string {
	var names []string
	for _, v := range t.file.Taken {
		names = append(names, v.Name)
	}
	return names
}
