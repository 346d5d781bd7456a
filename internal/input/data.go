package input

import (
	"context"
	"errors"
	"fmt"
	"math"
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
	absent map[string]string
	notes  fault.Warnings
}

type takenVariable struct {
	source.Variable
	path string
}

func openData(ctx context.Context, paths []string, request source.Request, aside namesakes) (*data, error) {
	d := &data{taken: map[string]takenVariable{}}
	request.Exclude = without(request.Exclude, request.Take)
	progress := shareProgress(paths, request.Progress)
	for i, path := range paths {
		request.Path, request.Progress = path, progress[i]
		if err := d.add(ctx, request, without(aside.in(path), request.Take)); err != nil {
			return nil, errors.Join(err, d.matrix.Close())
		}
		if request.KnownIDs == nil && d.kind == realIDs {
			request.KnownIDs = d.ids
		}
	}
	return d, nil
}

// shareProgress gives each file the part of one bar that its size earns.
func shareProgress(paths []string, whole func(done, total int64)) []func(done, total int64) {
	shares := slices.Repeat([]func(done, total int64){whole}, len(paths))
	if whole == nil || len(paths) == 1 {
		return shares
	}
	var allBytes int64
	for i, path := range paths {
		info, err := stat(path)
		if err != nil || !info.Mode().IsRegular() {
			continue
		}
		before, size := allBytes, info.Size()
		allBytes += size
		shares[i] = func(done, total int64) {
			whole(before+int64(float64(size)*min(float64(done)/float64(max(total, 1)), 1)), allBytes)
		}
	}
	return shares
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
	file, err := kind.open(ctx, request)
	if err != nil {
		return err
	}
	if err := d.matrix.add(ctx, file.Matrix, kind, request); err != nil {
		return err
	}
	d.notes.Extend(file.Notes...)
	d.addAbsent(file.Absent)
	if err := d.addSamples(rosterOf(request.Path, file)); err != nil {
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
	const cure = "every DATA file must have the same samples in the same order"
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

// addTaken allows a variable in several files, as when each carries the response, if they agree.
func (d *data) addTaken(path string, variables []source.Variable, aside []string) error {
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	for _, v := range variables {
		earlier, repeated := d.taken[v.Name]
		switch {
		case slices.Contains(aside, v.Name):
			d.namesakes = append(d.namesakes, takenVariable{v, path})
		case !repeated:
			d.taken[v.Name] = takenVariable{v, path}
		case !slices.EqualFunc(earlier.Numbers, v.Numbers, same) || v.Numbers == nil && !slices.Equal(earlier.Text, v.Text):
			return fault.New(fault.InvalidData, "the column %q differs between %s and %s; make them agree, or keep it in one file",
				v.Name, describe(earlier.path), describe(path))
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
		return nil, fault.New(fault.InvalidData, "no column of %s is left to select from; check `covariates`, `exclude` and `delimiter`", d.describe())
	}
	if len(d.matrix.parts) == 1 {
		return d.matrix.parts[0], nil
	}
	return &d.matrix, nil
}
