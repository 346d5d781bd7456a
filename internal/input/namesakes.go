package input

import (
	"math"
	"slices"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// namesakes are the columns of DATA that are named like one of the table's. Only their
// values tell a copy of the response, or the ids, from a feature that is also called V1.
type namesakes struct {
	names []string
	// features holds, for each file, the names that have turned out to be features.
	features map[string][]string
}

func (n namesakes) in(path string) []string { return without(n.names, n.features[path]) }

// namesakes are those of the tables' variables, and of the numbers that may be the ids of --y.
func (f *files) namesakes() namesakes {
	names := slices.DeleteFunc(f.wanted(), func(name string) bool {
		return f.owner(name, name == f.Response) == nil || madeUpName.MatchString(name)
	})
	if f.table != nil && f.table.kind != realIDs {
		for _, v := range f.table.spare() {
			if v.Numbers != nil && !madeUpName.MatchString(v.Name) && idLike(v) != nil && !slices.Contains(names, v.Name) {
				names = append(names, v.Name)
			}
		}
	}
	return namesakes{names: slices.DeleteFunc(names, f.dataRequest().Asked().Excludes), features: map[string][]string{}}
}

func (f *files) namesakeOf(v takenVariable) *table { return f.owner(v.Name, v.Name == f.Response) }

func (f *files) featuresAmongNamesakes(d *data) (features []takenVariable, err error) {
	for _, v := range d.namesakes {
		if f.namesakeOf(v) != nil {
			continue
		}
		if err := f.table.checkNotIDs(v, d.roster); err != nil {
			return nil, err
		}
		features = append(features, v)
	}
	// Those may yet be ids, and so change how the rows match.
	if len(features) > 0 || len(d.namesakes) == 0 {
		return features, nil
	}
	trial := &files{Options: f.Options, table: f.table.clone(), covariates: f.covariates.clone(), data: d}
	if err := trial.matchTables(); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(d.namesakes), func(v takenVariable) bool {
		t := trial.namesakeOf(v)
		return isCopy(v.Variable, t.used[v.Name], t.rows)
	}), nil
}

func (t *table) clone() *table {
	if t == nil {
		return nil
	}
	return new(*t)
}

// checkNotIDs refuses to match by position when a column of both files shows that their orders differ.
func (t *table) checkNotIDs(v takenVariable, data roster) error {
	if data.kind == realIDs && t.kind >= likelyIDs {
		return nil
	}
	theirs := idLike(v.Variable)
	for _, own := range t.spare() {
		if ids := asIDs(own); own.Name == v.Name && mostlyShared(ids, theirs) && !slices.Equal(ids, theirs) {
			return t.idsAreIn(v.Name, v.path)
		}
	}
	return nil
}

// isCopy compares a column of DATA with a variable of the table, on the samples that have both.
func isCopy(column, v source.Variable, rows []int) bool {
	switch {
	case column.Numbers == nil:
		return 2*column.NumericCells <= len(column.Text) // words are never a feature
	case v.Numbers == nil:
		return codes(column.Numbers, gather(v.Text, rows, ""))
	default:
		return agree(column.Numbers, gather(v.Numbers, rows, math.NaN()))
	}
}

// agree allows for one file having been rounded.
func agree(a, b []float64) bool {
	const mostOfVariance = 1e-3
	var count, mean, spread, distance float64
	for i, x := range b {
		if difference := a[i] - x; !math.IsNaN(difference) {
			count++
			step := x - mean
			mean += step / count
			spread += step * (x - mean)
			distance += difference * difference
		}
	}
	return distance <= mostOfVariance*spread
}

// codes says whether each level always goes with one number.
func codes(numbers []float64, levels []string) bool {
	code := map[string]float64{}
	for i, level := range levels {
		if level == "" || math.IsNaN(numbers[i]) {
			continue
		}
		if earlier, seen := code[level]; seen && earlier != numbers[i] {
			return false
		}
		code[level] = numbers[i]
	}
	return true
}

// noteCopies reports the table's variables that DATA has too, and that were kept from its features.
func (f *files) noteCopies() {
	for _, t := range f.tables() {
		var names []string
		for i := 0; f.data != nil && i < len(f.data.namesakes); i++ {
			if v := f.data.namesakes[i]; f.namesakeOf(v) == t {
				names = append(names, v.Name)
			}
		}
		if slices.Sort(names); names != nil {
			f.notes.Add(fault.Namesake, "The model takes %s from %s, so the same variable in %s was left out of the features.",
				source.List(slices.Compact(names), 8), describe(t.path), f.data.describe())
		}
	}
}
