package input

import (
	"slices"
	"strconv"

	"github.com/screend/screend/internal/format/source"
)

// findLikelyIDs tries the first column of a table that has no ids, or only what may
// be the row numbers that R and pandas keep through sorting and filtering.
func (t *table) findLikelyIDs() {
	if t.kind == realIDs && !t.mayBeRowNumbers() {
		return
	}
	if len(t.columns) == 0 || t.has(t.columns[0].Name) {
		return
	}
	first := t.columns[0]
	if ids := idLike(first); ids != nil {
		if t.kind == realIDs {
			t.fallback = new(t.roster)
		}
		t.kind, t.ids, t.column, t.columns = likelyIDs, ids, first.Name, t.columns[1:]
	}
}

func (r roster) mayBeRowNumbers() bool {
	const mostFiltering = 100 // rows before, for each row left
	return r.families == nil && !slices.ContainsFunc(r.ids, func(id string) bool {
		number, err := strconv.Atoi(id)
		return err != nil || strconv.Itoa(number) != id || number > mostFiltering*r.count
	})
}

// idLike gives a column's cells if they could be ids. A few repeats are allowed,
// so that they are reported as such later.
func idLike(v source.Variable) []string {
	if ids := asIDs(v); 10*distinct(ids) >= 9*len(ids) {
		return ids
	}
	return nil
}

// otherIDs finds a spare column, anywhere in the table, that could be ids.
func (t *table) otherIDs() (column string, ids []string) {
	for _, v := range t.spare() {
		if ids := idLike(v); ids != nil {
			return v.Name, ids
		}
	}
	return "", nil
}

// guide tells the readers of DATA what the table knows.
func (t *table) guide(request *source.Request) {
	if request.KnownIDs = t.ids; t.kind < likelyIDs {
		_, request.KnownIDs = t.otherIDs()
	}
	if request.ID == "" && !madeUpName.MatchString(t.column) {
		request.ID = t.column
	}
}

// settleIDs goes back to the ids that the reader found unless DATA has the likely ids.
func (t *table) settleIDs(data roster) error {
	if t.fallback == nil || data.kind == realIDs && mostlyShared(t.ids, data.ids) {
		return nil
	}
	if t.guessed {
		return t.unsettled()
	}
	t.roster = *t.fallback
	return nil
}

func mostlyShared(a, b []string) bool { return 2*shared(a, b) > min(len(a), len(b)) }
