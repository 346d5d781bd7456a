package mtx

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/lines"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/format/spool"
)

const matrixName = "matrix.mtx"

// folder is the three files of 10x data.
type folder struct{ matrix, features, barcodes string }

// findFolder allows the files a common prefix, as GEO gives them.
func findFolder(path string) (f folder, err error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return f, err
	}
	files := map[string]string{}
	var prefixes []string
	for _, entry := range slices.Backward(entries) { // so that an unpacked copy is preferred
		name := uncompressedName(entry.Name())
		if prefix, ok := strings.CutSuffix(name, matrixName); ok && files[name] == "" && !strings.HasPrefix(name, ".") {
			prefixes = append(prefixes, prefix)
		}
		files[name] = filepath.Join(path, entry.Name())
	}
	if len(prefixes) != 1 {
		return f, fault.New(fault.InvalidData,
			"%q is a folder with %d matrix.mtx files; give a data file, or a 10x folder with one matrix.mtx, features.tsv and barcodes.tsv", path, len(prefixes))
	}
	prefix := prefixes[0]
	f = folder{files[prefix+matrixName], files[prefix+"features.tsv"], files[prefix+"barcodes.tsv"]}
	if f.features == "" {
		f.features = files[prefix+"genes.tsv"]
	}
	if f.features == "" || f.barcodes == "" {
		return f, fault.New(fault.InvalidData, "%q needs %q (or genes.tsv) and %q beside its matrix; add them, or give %q itself with `features_in_rows`",
			path, prefix+"features.tsv", prefix+"barcodes.tsv", f.matrix)
	}
	return f, nil
}

func openFolder(ctx context.Context, r source.Request) (*source.File, error) {
	f, err := findFolder(r.Path)
	if err != nil {
		return nil, err
	}
	var barcodes []string
	err = lines.Each(ctx, f.barcodes, func(line string, _ int64) error {
		barcodes = append(barcodes, strings.Clone(tabbed(line)[0]))
		return nil
	})
	if err != nil {
		return nil, err
	}
	id := r.ID
	r.ID = "" // ids are always the barcodes
	picker, names := layout.NewPicker(r), new(spool.Names)
	notes, err := readFeatures(ctx, f.features, picker, names)
	if err != nil {
		return nil, errors.Join(err, names.Close())
	}
	r.Path, r.FeaturesInRows = f.matrix, true
	all, more, err := load(ctx, r, func(samples, columns int64) error {
		if samples == int64(len(barcodes)) && columns == names.Len() {
			return nil
		}
		return fault.New(fault.InvalidData, "%q is %d features × %d barcodes, but %q lists %d and %q lists %d; use the three files of one run, without header lines",
			f.matrix, columns, samples, f.features, names.Len(), f.barcodes, len(barcodes))
	})
	if err != nil {
		return nil, errors.Join(err, names.Close())
	}
	all.names = names
	file, err := picker.File(ctx, all)
	if err != nil {
		return nil, err
	}
	if id != "" {
		file.Absent = append(file.Absent, source.Absence{Name: id})
	}
	file.IDs, file.Notes = barcodes, slices.Concat(notes, more)
	return file, nil
}

// readFeatures names each feature by its symbol. Symbols repeat, so a request may use its id.
func readFeatures(ctx context.Context, path string, picker *layout.Picker, names *spool.Names) (notes fault.Warnings, err error) {
	var firstType string
	err = lines.Each(ctx, path, func(line string, _ int64) error {
		cells := tabbed(line)
		id, name := cells[0], cells[0]
		if len(cells) > 1 && cells[1] != "" {
			name = cells[1]
		}
		if len(cells) > 2 && names.Len() == 0 {
			firstType = strings.Clone(cells[2])
		} else if len(cells) > 2 && cells[2] != firstType && notes == nil {
			notes.Add(fault.FeatureTypes, "%q has features of more than one type, such as %.40q and %.40q, and all are screened together.", path, firstType, cells[2])
		}
		if picker.Mentions(id) {
			picker.SeeExtra(name)
			picker.See(id, names.Len())
		} else {
			picker.See(name, names.Len())
		}
		return names.Append(name)
	})
	return notes, err
}

func tabbed(line string) []string {
	cells := strings.SplitN(line, "\t", 4)
	for i, cell := range cells {
		cells[i] = strings.Trim(cell, ` "`)
	}
	return cells
}
