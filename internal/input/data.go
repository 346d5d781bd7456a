package input

import (
	"context"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// data is the DATA files, as one.
type data struct {
	roster // of the first file that has the most trustworthy ids
	matrix joined
	taken  map[string]takenVariable
	// namesakes are the columns that were set aside for being named like one of the table's.
	namesakes []takenVariable
	// absent maps each name that all files lack to its nearest, if any.
	absent     map[string]string
	notes      fault.Warnings
	takenNames []string // in the files' order
	durations  map[string]string
	// uneven says that the files' samples differ, perhaps only because some were left unread.
	uneven bool
	// lookups are what each file made of the patterns.
	lookups []source.Lookup
}

type takenVariable struct {
	source.Variable
	path string
}

func (d *data) open(ctx context.Context, paths []string, request source.Request, aside namesakes) error {
	request.Exclude = without(request.Exclude, request.Take)
	progress := shareProgress(paths, request.Progress)
	for i, path := range paths {
		request.Path, request.Progress = path, progress[i]
		if err := d.add(ctx, request, without(aside.in(path), request.Take)); err != nil {
			return err
		}
		if request.KnownIDs == nil && d.kind == realIDs {
			request.KnownIDs, request.WantedSamples = d.ids, 0
		}
	}
	d.columns, d.roster.features = d.matrix.Columns(), func() []string { return firstNames(ctx, &d.matrix) }
	return nil
}

func (d *data) add(ctx context.Context, request source.Request, aside []string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	kind, err := detect(request.Path)
	if err != nil {
		return err
	}
	// A fileset's SEX and PHENO1 are no features, and may be all missing.
	if isFileset(request.Path) {
		request.Exclude, aside = slices.Concat(request.Exclude, aside), nil
	}
	request.Take = slices.Concat(request.Take, aside)
	kind = kind.blanking(request.Missing.Numbers)
	file, err := kind.open(ctx, request)
	if err != nil {
		return err
	}
	d.lookups = append(d.lookups, file.Lookup)
	maps.Copy(d.durations, file.Durations)
	if err := d.matrix.add(ctx, file.Matrix, kind, request); err != nil {
		return err
	}
	d.notes.Extend(file.Notes...)
	d.addAbsent(file.Absent)
	if err := d.addSamples(rosterOf(request.Path, file)); err != nil {
		d.uneven = len(d.unread)+len(file.Unread) > 0
		return err
	}
	return d.addTaken(request.Path, file.Taken, aside)
}

func (d *data) addAbsent(absent []source.Absence) {
	still := map[string]string{}
	for _, a := range absent {
		if nearest, before := d.absent[a.Name]; before && nearest != "" {
			still[a.Name] = nearest
		} else if before || d.absent == nil {
			still[a.Name] = a.Nearest
		}
	}
	d.absent = still
}

func (d *data) addSamples(next roster) error {
	cure := "every DATA file must have the same samples in the same order" + orFolder(next.path)
	first := d.path == ""
	switch {
	case first:
	case next.count != d.count:
		return fault.New(fault.InvalidData, "%s has %d samples but %s has %d; %s", describe(next.path), next.count, describe(d.path), d.count, cure)
	case next.kind == realIDs && d.kind == realIDs:
		want, have := d.keys(next), next.keys(d.roster)
		for i := range want {
			if have[i] != want[i] {
				return fault.New(fault.InvalidData, "sample %d is %q in %s but %q in %s; %s", i+1, have[i], describe(next.path), want[i], describe(d.path), cure)
			}
		}
	case next.kind == realIDs || d.kind == realIDs:
		d.notes.Add(fault.MatchedByOrder, "Only some DATA files have sample ids. The others are taken to list the samples in the same order.")
	}
	if first || next.kind > d.kind {
		d.roster = next
		return d.checkUnique()
	}
	return nil
}

func orFolder(path string) string {
	return source.If(filepath.Ext(path) == ".parquet", ". If they hold different rows of one table, give their folder instead")
}

// addTaken allows a variable in several files, as when each carries the response, if they agree.
func (d *data) addTaken(path string, variables []source.Variable, aside []string) error {
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	for _, v := range variables {
		earlier, repeated := d.taken[v.Name]
		switch {
		case slices.Contains(aside, v.Name):
			d.namesakes = append(d.namesakes, takenVariable{v, path})
		case !repeated:
			d.taken[v.Name], d.takenNames = takenVariable{v, path}, append(d.takenNames, v.Name)
		case !slices.EqualFunc(earlier.Numbers, v.Numbers, same) || v.Numbers == nil && !slices.Equal(earlier.Text, v.Text):
			return fault.New(fault.InvalidData, "the column %q differs between %s and %s; make them agree, or keep it in one file%s",
				v.Name, describe(earlier.path), describe(path), orFolder(path))
		}
	}
	return nil
}

func (d *data) lacks(name string) bool {
	_, absent := d.absent[name]
	return absent
}

func (d *data) describe() string {
	if files := len(d.matrix.parts); files > 1 {
		return fmt.Sprintf("the %d DATA files", files)
	}
	return describe(d.path)
}

// features gives the matrix, without the cost of joining when there is one file.
func (d *data) features() (block.Matrix, error) {
	if d.matrix.Columns() == 0 {
		return nil, fault.New(fault.InvalidData, "no column of %s is left to select from; each is the ids, a variable of the model or excluded", d.describe())
	}
	if len(d.matrix.parts) == 1 {
		return d.matrix.parts[0], nil
	}
	return &d.matrix, nil
}
