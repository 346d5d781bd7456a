package columnar

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/formattest"
	"github.com/screend/screend/internal/format/source"
)

var (
	opener = formattest.Opener(Open)
	nan    = math.NaN()
	// These hold one table, which testdata/make.py describes.
	writers    = []string{"pyarrow.parquet", "pyarrow-v2.parquet", "pyarrow-lz4.arrow", "pyarrow.arrows", "polars.parquet", "polars-zstd.arrow"}
	sampleIDs  = []string{"s1", "s2", "a long id of a sample", "s4", "s5"}
	notNumbers = []string{"tags", "point", "batch", "day"}
)

func fixture(t testing.TB, name string) []byte {
	content, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestEveryWriterGivesOneTable(t *testing.T) {
	for _, name := range writers {
		t.Run(name, func(t *testing.T) {
			if !Detect(name, fixture(t, name)[:512]) {
				t.Error("not detected")
			}
			file := opener.Open(t, source.Request{Path: "testdata/" + name, Take: []string{"batch", "i8", "day"}, Exclude: []string{"tags", "point", "code"}})
			formattest.Check(t, formattest.Read(t, file.Matrix), []formattest.Column{
				{Name: "f64", Values: []float64{0.1, nan, 3, 4, 5}},
				{Name: "f32", Values: []float64{1.5, 2, nan, 4, 5}},
				{Name: "f16", Values: []float64{0.5, 1, 2, 3, -4}},
				{Name: "u32", Values: []float64{4e9, 2, 3, 4, 5}},
				{Name: "flag", Values: []float64{1, 0, nan, 1, 0}},
				{Name: "price", Values: []float64{1.1, -0.07, 3, 4, 5}},
				{Name: "nothing", Values: []float64{nan, nan, nan, nan, nan}},
			})
			got := fmt.Sprint(file.Taken[0].Text, file.Taken[1].Numbers, file.Taken[2].Text[4:], file.Absent)
			if got != "[b a  c b] [-1 2 3 NaN 5] [2020-01-05] []" || !slices.Equal(file.IDs, sampleIDs) {
				t.Errorf("took %s with ids %q", got, file.IDs)
			}
		})
	}
}

func TestAsATableOfResponses(t *testing.T) {
	for _, name := range writers {
		file := opener.Open(t, source.Request{Path: "testdata/" + name, TakeAll: true, ID: "code"})
		if file.Matrix != nil || len(file.Taken) != 11 || file.Taken[0].FirstText != "s1" || file.IDs[1] != "9007199254740993" {
			t.Errorf("%s: took %v with ids %q", name, file.Taken, file.IDs)
		}
	}
}

func TestOnlyNumbersAreFeatures(t *testing.T) {
	for _, name := range writers {
		for i := range notNumbers {
			opener.Refuses(t, source.Request{Path: "testdata/" + name, Exclude: notNumbers[:i]}, fmt.Sprintf("--exclude %q", strings.Join(notNumbers[i:], ",")))
		}
	}
	opener.Refuses(t, source.Request{Path: "testdata/pandas-typo.parquet"}, `--exclude "a"`)
}

func TestPandasIndexes(t *testing.T) {
	for _, c := range []struct {
		request source.Request
		ids     []string
		order   []int
	}{
		{source.Request{Path: "pandas-index.parquet"}, sampleIDs[:3], []int{0, 1, 2}},
		{source.Request{Path: "pandas-shuffled.feather"}, []string{sampleIDs[2], "s1", "s2"}, []int{2, 0, 1}},
		{source.Request{Path: "pandas-range.parquet", ID: "patient"}, []string{"10", "11", "12"}, []int{0, 1, 2}},
		{source.Request{Path: "pandas-genes.parquet", FeaturesInRows: true}, sampleIDs[:3], []int{0, 1, 2}},
		{source.Request{Path: "pandas-genes.parquet", KnownIDs: sampleIDs}, sampleIDs[:3], []int{0, 1, 2}},
	} {
		c.request.Path = "testdata/" + c.request.Path
		file := opener.Open(t, c.request)
		want := formattest.Grid(3, 2, func(i, j int) float64 { return float64(1 + c.order[i] + 3*j) })
		want[0].Name, want[1].Name = "a", "b"
		formattest.Check(t, formattest.Read(t, file.Matrix), want)
		if !slices.Equal(file.IDs, c.ids) || file.RowNumbers || len(file.Absent) > 0 {
			t.Errorf("%s: ids %q, absent %v", c.request.Path, file.IDs, file.Absent)
		}
	}
}

func TestTheDefaultIndexIsRowNumbers(t *testing.T) {
	const metadata = `{"index_columns": [{"kind": "range", "name": null, "start": 0, "stop": 3, "step": 1}]}`
	var whole, filtered pandasIndex
	whole.add(strings.NewReader(metadata), 3)
	filtered.add(strings.NewReader(metadata), 2)
	if ids := whole.spaced(); !slices.Equal(ids, []string{"0", "1", "2"}) {
		t.Errorf("the ids are %q", ids)
	}
	if ids := filtered.spaced(); ids != nil {
		t.Errorf("a table filtered since has the ids %q", ids)
	}
}

func TestWideTablesInSeveralParts(t *testing.T) {
	want := formattest.Grid(5, 2*maxWidth+1, func(i, j int) float64 { return float64(1000*i + j) })
	for unclosedStream, name := range []string{"wide.parquet.gz", "wide.arrows.gz"} {
		zipped, err := gzip.NewReader(bytes.NewReader(fixture(t, name)))
		if err != nil {
			t.Fatal(err)
		}
		content, _ := io.ReadAll(zipped)
		file := opener.Open(t, source.Request{Path: formattest.Write(t, t.TempDir(), "wide", content[:len(content)-8*unclosedStream])})
		formattest.Check(t, formattest.Read(t, file.Matrix), want)
		formattest.Check(t, formattest.Read(t, file.Matrix, block.Range{Start: 200, End: 500}), want[200:500])
		if len(file.Notes) != unclosedStream {
			t.Errorf("notes: %q", file.Notes)
		}
	}
}

func TestCutOffFiles(t *testing.T) {
	for _, name := range writers {
		content := fixture(t, name)
		for _, size := range []int{7, len(content) / 2, len(content) - 3} {
			opener.Refuses(t, source.Request{Path: formattest.Write(t, t.TempDir(), name, content[:size-1|1])}, name, "cut off")
		}
	}
}

func TestFalseLengthsAreRefused(t *testing.T) {
	for _, content := range []string{
		parquetMagic + "\x00\xff\xff\xff\x7f" + parquetMagic,
		parquetMagic + "\x29\xfc\xff\xff\xff\x7f\x00" + "\x07\x00\x00\x00" + parquetMagic, // a schema of 2^28 elements
		arrowMagic + "\x00\x00\xff\xff\xff\x7f" + arrowMagic,
		continuation + "\xff\xff\xff\x7f",
	} {
		opener.Refuses(t, source.Request{Path: formattest.Write(t, t.TempDir(), "table", content)}, "claims more than the file holds")
	}
}

func TestTextIsNotDetected(t *testing.T) {
	if Detect("t.csv", []byte("PAR1,PAR2\r\n1,2\n")) || Detect("t.tsv", []byte("PARENT\ty\n")) {
		t.Error("a column's name is taken for Parquet's mark")
	}
}

func FuzzOpen(f *testing.F) {
	for _, name := range append([]string{"pandas-range.parquet", "pandas-genes.parquet", "pandas-shuffled.feather", "encoded-delta.parquet", "encoded-split.parquet", "kinds.arrow"}, writers...) {
		f.Add(fixture(f, name), name == "pandas-genes.parquet")
	}
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, content []byte, inRows bool) {
		opener.Survives(t, source.Request{
			Path: formattest.Write(t, folder, "table", content), FeaturesInRows: inRows,
			Take: []string{"batch", "day"}, Exclude: []string{"tags", "point"},
		})
	})
}
