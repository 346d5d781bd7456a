package input

import (
	"context"
	"errors"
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

// namesakes are those of the table's variables, and of the numbers that may be its ids.
func (f *files) namesakes() namesakes {
	if f.table == nil {
		return namesakes{}
	}
	names := f.table.usedNames()
	for _, v := range f.table.spare() {
		if f.table.kind != realIDs && v.Numbers != nil && !madeUpName.MatchString(v.Name) && idLike(v) != nil {
			names = append(names, v.Name)
		}
	}
	return namesakes{names: without(names, f.Exclude), features: map[string][]string{}}
}

// openData sets the namesakes aside, and opens DATA again if some are features after all.
func (f *files) openData(ctx context.Context) (*data, error) {
	aside := f.namesakes()
	for {
		d, err := openData(ctx, f.Data, f.request(), aside)
		if err != nil {
			return nil, err
		}
		features, err := f.featuresAmongNamesakes(d)
		if err == nil && len(features) == 0 {
			return d, nil
		}
		if err := errors.Join(err, d.matrix.Close()); err != nil {
			return nil, err
		}
		if pipe := slices.IndexFunc(f.Data, isPipe); pipe >= 0 {
			return nil, fault.New(fault.InvalidData,
				"%s and %s both have a column %q, and %s cannot be read again to keep it as a feature; rename it in one of them, or save DATA to a file",
				describe(features[0].path), describe(f.Y), features[0].Name, describe(f.Data[pipe]))
		}
		for _, v := range features {
			aside.features[v.path] = append(aside.features[v.path], v.Name)
			if f.table.has(v.Name) {
				f.notes.Add(fault.Namesake, "The column %q of %s has other values than the one of that name in %s, so it was kept as a feature. If it is the same variable, `exclude` it.",
					v.Name, describe(v.path), describe(f.Y))
			}
		}
	}
}

func (f *files) featuresAmongNamesakes(d *data) (features []takenVariable, err error) {
	for _, v := range d.namesakes {
		if f.table.has(v.Name) {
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
	rows, err := new(*f.table).match(d.roster, new(fault.Warnings))
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(d.namesakes), func(v takenVariable) bool {
		return isCopy(v.Variable, f.table.used[v.Name], rows)
	}), nil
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
	if f.data == nil || len(f.data.namesakes) == 0 {
		return
	}
	var names []string
	for _, v := range f.data.namesakes {
		names = append(names, v.Name)
	}
	slices.Sort(names)
	f.notes.Add(fault.Namesake, "The model takes %s from %s, so the same variable in %s was left out of the features.",
		list(slices.Compact(names), 8), describe(f.Y), f.data.describe())
}
