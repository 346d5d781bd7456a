// Package mtx reads MatrixMarket files and 10x Genomics folders as sparse columns.
package mtx

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/decompress"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/lines"
	"github.com/screend/screend/internal/format/source"
)

// Detect says whether a path is a MatrixMarket file, compressed or not, or a folder with one.
func Detect(path string, head []byte) bool {
	if isFolder(path) {
		entries, _ := os.ReadDir(path)
		return slices.ContainsFunc(entries, func(e os.DirEntry) bool { return strings.HasSuffix(uncompressedName(e.Name()), matrixName) })
	}
	if filepath.Ext(uncompressedName(path)) == ".mtx" {
		return true
	}
	content, err := decompress.NewReader(bytes.NewReader(head), path)
	if err != nil {
		return false
	}
	defer content.Close()
	start, _ := io.ReadAll(io.LimitReader(content, 32))
	return strings.HasPrefix(strings.ToLower(strings.TrimPrefix(string(start), "\uFEFF")), banner)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func uncompressedName(path string) string {
	return strings.TrimSuffix(strings.TrimSuffix(path, ".gz"), ".zst")
}

// Open reads a file, whose rows are samples, or a folder, whose rows are features.
func Open(ctx context.Context, r source.Request) (*source.File, error) {
	if isFolder(r.Path) {
		return openFolder(ctx, r)
	}
	all, notes, err := load(ctx, r, func(int64, int64) error { return nil })
	if err != nil {
		return nil, err
	}
	picker := layout.NewPicker(r)
	picker.SeeUnnamed(all.columns, all.samples)
	file, err := picker.File(ctx, all)
	if err != nil {
		return nil, err
	}
	file.Notes = notes
	if folder, err := findFolder(filepath.Dir(r.Path)); err == nil && folder.matrix == filepath.Clean(r.Path) {
		file.Notes.Add(fault.TableLayout, "%q is read alone, without names or barcodes. Give its folder to read it as 10x data.", r.Path)
	}
	return file, nil
}

// load sorts a file's entries by column, once accept has agreed to its shape.
func load(ctx context.Context, r source.Request, accept func(samples, columns int64) error) (_ *matrix, notes fault.Warnings, _ error) {
	if slices.Contains(r.Missing.Numbers, 0) {
		return nil, nil, fault.New(fault.InvalidOption, "%q is sparse and does not list its zeros, so 0 cannot stand for a missing value; write NA for those that are", r.Path)
	}
	text, err := lines.Open(r.Path)
	if err != nil {
		return nil, nil, err
	}
	defer text.Close()
	p, err := newParser(r, text)
	if err != nil {
		return nil, nil, err
	}
	if err := accept(p.samples, p.columns); err != nil {
		return nil, nil, err
	}
	m := &matrix{samples: int(p.samples), columns: p.columns}
	s := &sorter{rowBits: p.rowBits}
	defer s.store.Close()
	if err = p.parse(ctx, s); err == nil {
		err = s.merge(ctx, m)
	}
	repeats := s.repeats.Load()
	if err == nil && repeats > 0 && p.mirror != 0 {
		err = p.fault("is symmetric but lists a cell twice, or both sides of the diagonal; list one side, or call it general")
	}
	if err != nil {
		return nil, nil, errors.Join(err, m.Close())
	}
	if repeats > 0 {
		notes.Add(fault.RepeatedCells, "%q lists some cells more than once (%d repeats). Their values are added, as SciPy and R do.", r.Path, repeats)
	}
	return m, notes, nil
}
