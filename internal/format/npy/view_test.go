package npy

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/formattest"
	"github.com/screend/screend/internal/format/mapped"
	"github.com/screend/screend/internal/format/source"
)

func TestRowsInOneWindowAndInMany(t *testing.T) {
	const samples, columns = 14, 40_000
	file := formattest.Opener(Open).Open(t, source.Request{Path: write(t, save(formattest.Grid(samples, columns, ramp), "<f8", false))})
	m, viewable := file.Matrix.(block.RowMajor)
	if viewable != mapped.InPlace {
		t.Fatalf("viewable is %v", viewable)
	}
	for _, calls := range []int{1, 64} { // the second leaves each call too small a window for several rows
		if !viewable {
			break
		}
		next := 0
		err := m.ViewRows(block.Range{Start: 5, End: columns - 1}, calls, func(first int, rows [][]byte) error {
			for i, row := range rows {
				values := block.View[float64](row)
				if first+i != next || len(values) != columns-6 || values[0] != ramp(next, 5) || values[columns-7] != ramp(next, columns-2) {
					t.Errorf("%d calls: sample %d came wrong", calls, next)
				}
				next++
			}
			return nil
		})
		if err != nil || next != samples {
			t.Errorf("%d calls: saw %d samples, %v", calls, next, err)
		}
	}
}

// Written a page at a time, a file is cached in small pages, which Linux reads by copying.
func TestAFileInSmallPages(t *testing.T) {
	want, path := formattest.Grid(100, 7000, ramp), filepath.Join(t.TempDir(), "x.npy")
	file, err := os.Create(path)
	for page := range slices.Chunk(save(want, "<f8", true), 4096) {
		if err == nil {
			_, err = file.Write(page)
		}
	}
	if err := errors.Join(err, file.Close()); err != nil {
		t.Fatal(err)
	}
	formattest.Check(t, formattest.Read(t, formattest.Opener(Open).Open(t, source.Request{Path: path}).Matrix), want)
}
