package columnar

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/headers"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/format/spool"
)

// openTransposed reads a table whose rows are features into a spool.
func (f *frame) openTransposed(ctx context.Context, s *survey) (*source.File, error) {
	header, err := f.names.Slice(0, len(f.kinds))
	if err != nil {
		return nil, err
	}
	r := f.request
	if s.stated != none { // the column that would hold ids holds the features' names
		r.ID, r.FeatureNames = "", cmp.Or(r.FeatureNames, r.ID)
	} else if s.index != none && r.FeatureNames == "" && (!s.unnamed || f.isText(int(s.index))) {
		r.FeatureNames = header[s.index]
	}
	picker := layout.NewPicker(r)
	plan := headers.Table{Header: header, Layout: s.layout, IsText: f.isText, Labels: int(s.index), IsIndex: func(column int) bool {
		return int64(column) == s.index || f.kinds[column] == continued || f.index.has(header[column])
	}}.Plan(r)
	samples, ids, err := f.sampleColumns(s, plan, header)
	if err != nil {
		return nil, err
	}
	for position, name := range header {
		if position == plan.Names || picker.Excludes(name) {
			picker.SeeExtra(name)
		}
	}
	values, names := spool.New(f.encoding), new(spool.Names)
	if plan.Names == none {
		names = nil
		picker.SeeUnnamed(int64(f.rows), len(ids))
	} else {
		err = f.copyNames(plan, names, picker)
	}
	if err == nil {
		err = f.copyValues(ctx, samples, values)
	}
	all := values.Matrix(len(ids), block.Range{End: int64(f.rows)}, names)
	if err = errors.Join(f.verdict(err), f.Close()); err != nil {
		return nil, errors.Join(err, all.Close())
	}
	file, err := picker.File(ctx, all)
	if err != nil {
		return nil, err
	}
	if plan.Report(r.Path, file); file.IDs == nil {
		file.IDs, file.RowNumbers = ids, areRowNumbers(ids)
	}
	return file, nil
}

// sampleColumns lists the columns that are samples, and settles the encoding.
func (f *frame) sampleColumns(s *survey, plan *headers.Plan, header []string) (samples block.Ranges, ids []string, err error) {
	f.encoding = block.Float32
	for _, position := range plan.Samples {
		switch k, name := f.kinds[position], header[position]; {
		case k >= textual && s.known[name]:
			return nil, nil, fault.New(fault.InvalidData, "%q: the sample %q is stored as text or lists, not numbers; convert it, or leave it out with %s",
				f.request.Path, name, source.Advise("exclude", name))
		case k >= textual:
			plan.Annotation = append(plan.Annotation, name)
		case k == wide:
			f.encoding = block.Float64
			fallthrough
		default:
			samples, ids = samples.Insert(single(int64(position))), append(ids, name)
		}
	}
	return samples, ids, layout.CheckShape(f.request.Path, int64(len(ids)), int64(f.rows))
}

func (f *frame) copyNames(plan *headers.Plan, names *spool.Names, picker *layout.Picker) (err error) {
	if f.kinds[plan.Names] >= unusable {
		return fault.New(fault.InvalidData, "%q: the column of the features' names holds lists or records; name another", f.request.Path)
	}
	readErr := f.eachPart(f.table.newReader(), single(int64(plan.Names)), func(_ int64, row int, v *values) {
		for i := 0; i < v.rows && err == nil; i++ {
			position := int64(row + i)
			name := orUnnamed(v.text(i), position)
			if picker.See(name, position) && headers.IsCounterSummary(name) {
				picker.SetAside(position)
				plan.AddSummary(name)
			}
			err = names.Append(name)
		}
	})
	return errors.Join(readErr, err)
}

// tile is some samples within one part.
type tile struct {
	part, firstSample int
	firstFeature      int64
	run               block.Range
}

func (f *frame) copyValues(ctx context.Context, samples block.Ranges, to *spool.Spool) error {
	workers, width := f.plan(slices.Max(f.parts))
	tiles := func(yield func(tile) bool) {
		var feature int64
		for part, rows := range f.parts {
			sample := 0
			for run := range layout.Pieces(samples, width) {
				if rows > 0 && !yield(tile{part, sample, feature, run}) {
					return
				}
				sample += int(run.End - run.Start)
			}
			if feature += int64(rows); f.request.Progress != nil {
				f.request.Progress(int64(float64(f.table.size())*float64(feature)/float64(f.rows)), f.table.size())
			}
		}
	}
	return layout.Each(ctx, workers, tiles, func(w *worker, t tile) error {
		rows := f.parts[t.part]
		w.prepare(f, int(t.run.End-t.run.Start)*rows)
		err := w.read(t.part, t.run, func(position int64, row int, v *values) { w.put(f, int(position-t.run.Start)*rows+row, v) })
		if err != nil {
			return err
		}
		return to.PutRows(t.firstSample, t.firstFeature, rows, w.data)
	})
}
