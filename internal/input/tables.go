package input

import (
	"cmp"
	"context"
	"slices"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/plink"
	"github.com/screend/screend/internal/format/source"
)

// tableRequest asks a file of variables for some of them.
func (f *files) tableRequest(path string, wanted []string) source.Request {
	r := f.dataRequest()
	r.Path, r.TakeAll, r.Take, r.FeaturesInRows, r.FeatureNames = path, true, wanted, false, ""
	r.Exclude = without(slices.DeleteFunc(slices.Clone(r.Exclude), madeUpName.MatchString), wanted)
	return r
}

// readTable reads the file again, with its samples in columns, if the first reading shows that they are.
func (f *files) readTable(ctx context.Context, r source.Request, ofPlink opener) (*source.File, error) {
	if held, ok := f.Held[r.Path]; ok {
		return held.open(r)
	}
	file, err := openVariables(ctx, r, f.Data, ofPlink)
	if err == nil && !isPipe(r.Path) && hasVariablesInRows(file, r) {
		r.FeaturesInRows = true
		if file, err = openVariables(ctx, r, f.Data, ofPlink); err == nil {
			file.Notes.Add(fault.TableLayout, "In %s, each column was read as a sample.", describe(r.Path))
		}
	}
	return file, err
}

func (f *files) openTable(ctx context.Context, r source.Request, ofPlink opener) (*table, error) {
	file, err := f.readTable(ctx, r, ofPlink)
	if err != nil {
		return nil, err
	}
	f.saw(file.Lookup)
	fromFiles(&f.notes, file.Notes)
	t := &table{
		roster: rosterOf(r.Path, file), file: file, asked: r.Asked(), columns: file.Taken,
		used: map[string]source.Variable{}, missing: r.Missing.Numbers, idGiven: f.ID != "",
	}
	return t, t.checkIDs()
}

// hasVariablesInRows is true if there is only one row, or if rows have the wanted names and no column has.
func hasVariablesInRows(file *source.File, r source.Request) bool {
	const mostLabels = 6
	asked := r.Asked()
	if file.InRows || file.Families != nil || slices.ContainsFunc(file.Taken, func(v source.Variable) bool { return asked.Names(v.Name) }) {
		return false
	}
	isLabels := func(cells []string) bool {
		return slices.ContainsFunc(cells, asked.Names) && 2*distinct(cells) > len(cells)
	}
	return file.Samples == 1 && len(file.Taken) > 2 || isLabels(file.IDs) ||
		slices.ContainsFunc(file.Taken[:min(len(file.Taken), mostLabels)], func(v source.Variable) bool { return isLabels(v.Text) })
}

func (f *files) openResponses(ctx context.Context) (*table, error) {
	request := f.tableRequest(f.Y, f.wanted())
	request.Response = f.Response
	t, err := f.openTable(ctx, request, plink.Phenotypes)
	if err != nil {
		return nil, err
	}
	if t.response = f.Response; f.Response == "" {
		t.hint = famHint(ctx, f.Data)
	}
	// A lone column is the response, whatever the covariates are called.
	if f.Response != "" || len(t.columns) > 1 {
		if err := t.useAsked(request, 2); err != nil {
			return nil, err
		}
	}
	if f.Response != "" {
		return t, nil
	}
	spare := t.spare()
	if len(spare) != 1 {
		return nil, t.needsResponse()
	}
	if t.response, t.guessed = spare[0].Name, true; len(t.columns) > 1 { // the table may hold only covariates
		f.notes.Add(fault.ResponseGuessed, "The response was taken to be %q, the only column of %s that is not a covariate. Name it, or another, with `response`%s.",
			t.response, describe(t.path), t.hint)
	}
	return t, t.use(func(name string) bool { return name == t.response })
}

func (f *files) openCovariates(ctx context.Context) (*table, error) {
	_, held := f.Held[f.CovariatesFrom] // perhaps for the weights alone
	whole := len(f.Covariates) == 0 && !held
	if whole {
		f.Covariates, f.patterns = []string{everything}, append(slices.Clip(f.patterns), everything)
	}
	request := f.tableRequest(f.CovariatesFrom, f.others())
	if f.table != nil {
		f.table.guide(&request)
	} else if people := genotyped(ctx, f.Data); people != nil {
		request.KnownIDs = people.IDs
	}
	t, err := f.openTable(ctx, request, plink.Covariates)
	if err != nil {
		return nil, err
	}
	t.guessed = slices.Contains(f.Covariates, everything)
	if err := t.useAsked(request, 1); err != nil {
		return nil, err
	}
	if !madeUpName.MatchString(f.Response) {
		delete(t.used, f.Response)
	}
	if len(t.used) == 0 || whole && len(without(t.usedInOrder(), []string{f.Weights, f.Event})) == 0 {
		return nil, fault.New(fault.InvalidOption, "%s has none of the covariates, only %s; name some of those, or leave the file out",
			describe(t.path), cmp.Or(source.List(t.names(), 8), "ids"))
	}
	return t, nil
}

// everything is the one pattern that says nothing about which column holds the ids.
const everything = "*"
