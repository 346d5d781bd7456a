package input

import (
	"slices"
	"strconv"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

const unmatched = -1

// match gives the table's row for each sample of the data.
func (t *table) match(data roster, notes *fault.Warnings) ([]int, error) {
	if data = data.unpaired(t.roster); t.paired {
		t.roster = t.unpaired(data)
	}
	if err := t.settleIDs(data); err != nil {
		return nil, err
	}
	weaker, stronger := min(data.kind, t.kind), max(data.kind, t.kind)
	switch {
	case weaker == noIDs || stronger == rowNumbers:
		return t.matchByPosition(data, notes)
	case weaker == rowNumbers:
		return t.matchRowNumbers(data, notes)
	default:
		for _, pair := range [][2]roster{{data, t.roster}, {t.roster, data}} {
			if !t.idGiven && pair[0].gappedRowNumbers(pair[1]) {
				noteRowNumbers(notes, pair[0], pair[1])
			}
		}
		return t.matchByID(data, notes)
	}
}

func (t *table) matchByPosition(data roster, notes *fault.Warnings) ([]int, error) {
	if column := t.columnMatching(data); column != "" {
		return nil, t.idsAreIn(column, data.path)
	}
	if data.count == t.count+1 {
		t.restoreFirstLabel(notes)
	}
	if data.count != t.count {
		return nil, fault.New(fault.InvalidData,
			"%s has %d samples but %s has %d, and they share no ids to match them by; give both the same samples in the same order, or ids%s",
			describe(data.path), data.count, describe(t.path), t.count,
			source.If(!data.inRows && data.columns == int64(t.count), ", or if each row of DATA is a feature, give `features_in_rows`")+
				source.If(data.inRows && data.columns == int64(t.count), ", or if DATA's rows are the samples, name their column of ids with `id`")+
				source.If(data.inRows && data.count > t.count && data.kind == realIDs, ". Check that these are samples: "+source.List(data.ids, 6)))
	}
	if data.kind != noIDs || t.kind != noIDs {
		lacking := t.roster
		if data.kind < t.kind {
			lacking = data
		}
		has := "no sample ids"
		if lacking.kind == rowNumbers {
			has = "only row numbers for ids"
		}
		notes.Add(fault.MatchedByOrder, "Rows were matched by position, since %s has %s. Check that %s and %s list the samples in the same order.",
			describe(lacking.path), has, describe(data.path), describe(t.path))
	}
	if column, _ := t.otherIDs(); column != "" && t.kind < likelyIDs && !t.idGiven {
		notes.Add(fault.IDColumn, "If the column %q of %s holds sample ids, match the rows by it with `id`, and not by position.", column, describe(t.path))
	}
	return inOrder(data.count), nil
}

// restoreFirstLabel is for a lone column of labels whose seeming header is one of them.
func (t *table) restoreFirstLabel(notes *fault.Warnings) {
	if v := t.used[t.response]; t.kind == noIDs && len(t.columns) == 1 && t.guessed && v.Lines != nil && slices.Contains(v.Text, v.Name) && v.NumericCells == 0 {
		notes.Add(fault.TableLayout, "In %s, the first line (%.60q) was read as a sample's label, not as a header.", describe(t.path), v.Name)
		v.Text, v.Lines = withFirst(v.Name, v.Text), append([]int{v.Lines[0] - 1}, v.Lines...)
		t.used, t.count = map[string]source.Variable{v.Name: v}, t.count+1
	}
}

func (t *table) idsAreIn(column, dataPath string) error {
	return fault.New(fault.InvalidData, "the column %q of %s holds the sample ids of %s; match the rows by it with `id` %[1]q",
		column, describe(t.path), describe(dataPath))
}

func inOrder(count int) []int {
	rows := make([]int, count)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

// matchRowNumbers treats row numbers as ids only when every id of the other file is
// one, as R and pandas leave them after sorting or filtering a table.
func (t *table) matchRowNumbers(data roster, notes *fault.Warnings) ([]int, error) {
	numbered, named := data, t.roster
	if t.kind == rowNumbers {
		numbered, named = named, numbered
	}
	switch common := shared(numbered.ids, named.ids); {
	case slices.Equal(numbered.ids, named.ids):
		return t.matchByID(data, notes)
	case common == named.count && t.kind == likelyIDs && t.file.RowNumbers:
		return nil, fault.New(fault.InvalidData,
			"the row numbers of %s fit both those of %s and its column %q; give `id` %[3]q to match by that, or `exclude` %[3]q to match by position",
			describe(data.path), describe(t.path), t.column)
	case common == distinct(named.ids):
		noteRowNumbers(notes, numbered, named)
		return t.matchByID(data, notes)
	case 2*common >= named.count && !rising(named.ids):
		return nil, fault.New(fault.InvalidData,
			"%s has only row numbers (%s), which fit some but not all ids of %s (%s), so neither ids nor positions can be trusted; give both files the same ids, or neither",
			describe(numbered.path), examples(numbered.ids), describe(named.path), examples(named.ids))
	default:
		return t.matchByPosition(data, notes)
	}
}

// noteRowNumbers warns, since row numbers from before a sort are ids, those from after it are not, and they look the same.
func noteRowNumbers(notes *fault.Warnings, numbered, named roster) {
	notes.Add(fault.IDColumn, "The ids of %s were matched to the row numbers of %s, which start at %s. Check that this is what they mean; to match by position, remove the row numbers.",
		describe(named.path), describe(numbered.path), numbered.ids[0])
}

// gappedRowNumbers reports unnamed ids that could number the other file's rows, but for some that were dropped.
func (r roster) gappedRowNumbers(other roster) bool {
	if r.count == 0 || r.count >= other.count || r.inferred != "" || r.column != "" || !r.mayBeRowNumbers() || !rising(r.ids) {
		return false
	}
	last, _ := strconv.Atoi(r.ids[r.count-1])
	return last <= other.count
}

func rising(ids []string) bool {
	return slices.IsSortedFunc(ids, func(a, b string) int {
		x, _ := strconv.Atoi(a)
		y, _ := strconv.Atoi(b)
		return x - y
	})
}

func (t *table) matchByID(data roster, notes *fault.Warnings) ([]int, error) {
	dataKeys, tableKeys := data.keys(t.roster), t.keys(data)
	common := shared(dataKeys, tableKeys)
	if common == 0 || t.kind == likelyIDs && 2*common < min(data.count, t.count) {
		return nil, t.mismatch(data, common)
	}
	if _, err := data.index(dataKeys); err != nil {
		return nil, err
	}
	rowOf, err := t.index(tableKeys)
	if err != nil {
		return nil, err
	}
	t.kind = realIDs

	rows := make([]int, data.count)
	for i, key := range dataKeys {
		row, found := rowOf[key]
		if !found {
			row = unmatched
		}
		rows[i] = row
	}
	onlyInData, onlyInTable := without(dataKeys, tableKeys), without(tableKeys, dataKeys)
	noteUnmatched(notes, data, t.roster, onlyInData)
	noteUnmatched(notes, t.roster, data, onlyInTable)
	if a, b, found := source.Respelled(slices.Concat(onlyInData, data.unread), onlyInTable); found {
		notes.Add(fault.UnmatchedSamples, "The unmatched ids %q and %q may be one sample. Ids must be spelled alike in both files to match.", a, b)
	}
	return rows, nil
}

func noteUnmatched(notes *fault.Warnings, in, notIn roster, ids []string) {
	if len(ids) > 0 {
		notes.Add(fault.UnmatchedSamples, "Left out %d of the %d samples of %s for having no match in %s: %s.",
			len(ids), in.count, describe(in.path), describe(notIn.path), examples(ids))
	}
}
