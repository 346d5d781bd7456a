package input

import (
	"context"
	"errors"
	"slices"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

func (f *files) request() source.Request {
	request := f.dataRequest()
	request.Take, request.IgnoreLayout = f.fromData(), f.ignoreLayout
	if !f.table.has(f.Response) {
		request.Response = f.Response
	}
	if f.covariates != nil && (f.table == nil || f.table.kind < likelyIDs) && f.covariates.kind >= likelyIDs {
		f.covariates.guide(&request)
	} else if f.table != nil {
		if f.table.guide(&request); !f.AllSamples {
			request.WantedSamples = f.table.count
		}
	}
	return request
}

// onlyRowsFit says that a table without ids has a sample for each of DATA's rows, though those were read as
// features. Genes or regions can be the samples, under the header of a layout that has them as its features.
func (f *files) onlyRowsFit(d *data) bool {
	t := f.table
	inferred := d.inRows && !f.FeaturesInRows && f.FeatureNames == ""
	canReopen := !f.ignoreLayout && len(f.Data) == 1 && !isPipe(f.Data[0])
	if !inferred || !canReopen || t == nil || t.kind == realIDs {
		return false
	}
	// A table that is one short has more likely lost a line to its header.
	return d.columns == int64(t.count) && d.count != t.count && d.count != t.count+1 && shared(t.ids, d.unpaired(t.roster).ids) == 0
}

// openData sets the namesakes aside, and opens DATA again if some are features after all, or if it lay the wrong way.
func (f *files) openData(ctx context.Context) (*data, error) {
	aside, pipe := f.namesakes(), slices.IndexFunc(f.Data, isPipe)
	f.AllSamples = f.AllSamples || pipe >= 0 && len(f.Data) > 1
	for {
		d := &data{taken: map[string]takenVariable{}, durations: map[string]string{}}
		err := d.open(ctx, f.Data, f.request(), aside)
		for _, lookup := range d.lookups {
			f.saw(lookup)
		}
		var features []takenVariable
		wrongWay := err == nil && f.onlyRowsFit(d)
		if err == nil && !wrongWay {
			if features, err = f.featuresAmongNamesakes(d); err == nil && len(features) == 0 {
				if f.ignoreLayout && !d.inRows {
					f.notes.Add(fault.TableLayout, "The header of %s is that of a table with features in rows, but its rows were read as samples, "+
						"since %s has as many. Check that they are.", describe(d.path), describe(f.table.path))
				}
				return d, nil
			}
		}
		switch closeErr := d.matrix.Close(); {
		case err != nil && d.uneven && !f.AllSamples:
			f.AllSamples = true
		case err != nil || closeErr != nil:
			return nil, errors.Join(err, closeErr)
		case wrongWay:
			f.ignoreLayout = true
		case pipe >= 0:
			return nil, fault.New(fault.InvalidData,
				"%s and another file both have a column %q, and %s cannot be read again to keep it as a feature; rename it in one of them, or save DATA to a file",
				describe(features[0].path), features[0].Name, describe(f.Data[pipe]))
		}
		for _, v := range features {
			aside.features[v.path] = append(aside.features[v.path], v.Name)
			if t := f.namesakeOf(v); t != nil {
				f.notes.Add(fault.Namesake, "The column %q of %s has other values than the one of that name in %s, so it was kept as a feature. If it is the same variable, `exclude` it.",
					v.Name, describe(v.path), describe(t.path))
			}
		}
	}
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
