package columnar

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/formattest"
	"github.com/screend/screend/internal/format/source"
)

// folderOf copies fixtures to paths in a new folder.
func folderOf(t *testing.T, files map[string]string) string {
	folder := t.TempDir()
	for path, name := range files {
		if err := os.MkdirAll(filepath.Dir(filepath.Join(folder, path)), 0o700); err != nil {
			t.Fatal(err)
		}
		formattest.Write(t, folder, path, fixture(t, name))
	}
	return folder
}

func TestAFolderIsOneTable(t *testing.T) {
	folder := folderOf(t, map[string]string{
		"site=A%2FB/part.2.parquet": "part-a.parquet", "site=A%2FB/part.10": "part-b.parquet", "site=C/part.0.parquet": "part-empty.parquet",
		"site=C/part.1.parquet": "part-b.parquet", "_metadata": "kinds.parquet", "site=C/.part.1.parquet.crc": "make.py", "README": "make.py",
	})
	file := opener.Open(t, source.Request{Path: folder, Take: []string{"site"}})
	want := []formattest.Column{{Name: "a", Values: []float64{1, 2, 3.25, 3.25}}, {Name: "b", Values: []float64{nan, nan, 0.5, 0.5}}}
	formattest.Check(t, formattest.Read(t, file.Matrix), want)
	if got := fmt.Sprint(file.Taken[0].Text); !Detect(folder, nil) || got != "[A/B A/B A/B C]" || file.IDs != nil {
		t.Errorf("the sites are %s, and the ids %q", got, file.IDs)
	}
	formattest.Check(t, formattest.Read(t, opener.Open(t, source.Request{Path: folder}).Matrix), want)
}

func TestAKeyThatThePartsHoldToo(t *testing.T) {
	folder := folderOf(t, map[string]string{"a=3.25/site=u/0.parquet": "part-b.parquet", "a=3.25/site=v/0.parquet": "part-b.parquet"})
	file := opener.Open(t, source.Request{Path: folder, Take: []string{"a", "site"}})
	if got := fmt.Sprint(len(file.Taken), file.Taken[0].Numbers, file.Taken[1].Text); got != "2 [3.25 3.25] [u v]" {
		t.Errorf("took %s", got)
	}
	formattest.Check(t, formattest.Read(t, opener.Open(t, source.Request{Path: folder}).Matrix), []formattest.Column{{Name: "b", Values: []float64{0.5, 0.5}}})
}

func TestAnIndexThatOnlySomePartsHave(t *testing.T) {
	const filtered, whole = "part-filtered.parquet", "part-b.parquet"
	for want, parts := range map[string][3]string{"[7 8 9 3.25 3.25]": {filtered, whole, whole}, "[3.25 7 8 9 3.25]": {whole, filtered, whole}} {
		file := opener.Open(t, source.Request{Path: folderOf(t, map[string]string{"0": parts[0], "1": parts[1], "2": parts[2]}), Exclude: []string{"b"}})
		if got := formattest.Read(t, file.Matrix); len(got) != 1 || fmt.Sprint(got[0].Values) != want || file.IDs != nil {
			t.Errorf("got %v with the ids %q, want %s", got, file.IDs, want)
		}
	}
}

func TestFoldersThatAreNotOneTable(t *testing.T) {
	for want, other := range map[string][2]string{
		`a column "a", which`:     {"1.parquet", "kinds.parquet"},
		"cut off":                 {"1.parquet", "make.py"},
		"partitioned differently": {"k=1/1.parquet", "part-a.parquet"},
		"Delta":                   {"_delta_log/0.json", "make.py"},
	} {
		opener.Refuses(t, source.Request{Path: folderOf(t, map[string]string{"0.parquet": "part-a.parquet", other[0]: other[1]})}, want)
	}
}

func TestMorePartsThanStayOpen(t *testing.T) {
	const parts = mostOpen + 50
	files := map[string]string{}
	for i := range parts {
		files[fmt.Sprint(i, ".parquet")] = "part-b.parquet"
	}
	folder := folderOf(t, files)
	m := opener.Open(t, source.Request{Path: folder}).Matrix
	if got := formattest.Read(t, m)[1].Values; len(got) != parts || got[parts-1] != 3.25 {
		t.Errorf("got %v", got)
	}
	formattest.Write(t, folder, fmt.Sprint(parts-1, ".parquet"), fixture(t, "part-a.parquet"))
	err := m.Read(t.Context(), block.Want{Columns: block.Ranges{{End: 2}}}, func(*block.Block) error { return nil })
	if fault.ReasonOf(err) != fault.DataChanged {
		t.Errorf("a changed part gives %v", err)
	}
}
