package columnar

import (
	"context"
	"errors"
	"slices"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/format/spool"
)

// openTransposed reads a table whose rows are features into a spool. The column that
// would hold ids holds their names.
func (f *frame) openTransposed(ctx context.Context, s *survey) (*source.File, error) {
	labels := s.stated
	if labels == none && s.first != none && f.kinds[s.first] == textual && (s.index == none || s.unnamed && f.kinds[s.index] != textual) {
		labels = s.first
	} else if labels == none {
		labels = s.index
	}
	r := f.request
	if s.stated != none {
		r.ID = ""
	}
	picker := layout.NewPicker(r)
	samples, ids, err := f.sampleColumns(picker, labels)
	if err != nil {
		return nil, err
	}
	values, names := spool.New(f.encoding), new(spool.Names)
	if labels == none {
		names = nil
		picker.SeeUnnamed(int64(f.rows), len(ids))
	} else {
		err = f.copyNames(labels, names, picker)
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
	if file.IDs == nil {
		file.IDs, file.RowNumbers = ids, areRowNumbers(ids)
	}
	return file, nil
}

// sampleColumns lists the columns that are samples, and settles the encoding.
func (f *frame) sampleColumns(picker *layout.Picker, labels int64) (samples block.Ranges, ids []string, err error) {
	f.encoding = block.Float32
	err = f.eachColumn(func(name string, position int64) error {
		switch k := f.kinds[position]; {
		case slices.Contains(f.request.Exclude, name):
			picker.SeeExtra(name)
		case position == labels || k == continued || k == partition || f.index.has(name):
		case k >= textual:
			return f.notNumbers(name, k)
		case k == wide:
			f.encoding = block.Float64
			fallthrough
		default:
			samples, ids = samples.Insert(single(position)), append(ids, name)
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	return samples, ids, layout.CheckShape(f.request.Path, int64(len(ids)), int64(f.rows))
}

func (f *frame) copyNames(labels int64, names *spool.Names, picker *layout.Picker) (err error) {
	readErr := f.eachPart(f.table.newReader(), single(labels), func(_ int64, row int, v *values) {
		for i := 0; i < v.rows && err == nil; i++ {
			name := orUnnamed(v.text(i), int64(row+i))
			picker.See(name, int64(row+i))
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
