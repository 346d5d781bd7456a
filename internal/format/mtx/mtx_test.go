package mtx

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/formattest"
	"github.com/screend/screend/internal/format/source"
)

var opener = formattest.Opener(Open)

const (
	start   = "%%MatrixMarket matrix "
	general = start + "coordinate real general\n"
)

func request(t *testing.T, content string) source.Request {
	return source.Request{Path: formattest.Write(t, t.TempDir(), "m.mtx", content)}
}

func gzipped(content string) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return out.Bytes()
}

// kinds maps a file to its columns.
var kinds = map[string][][]float64{
	general + "% note\n\n2 3 4\n2 3 -1.5e1\r\n 1\t1  .5\n1 3 NaN\n2 2 0":     {{0.5, 0}, {0, 0}, {math.NaN(), -15}},
	general + "2 1 3\n1 1 2\n2 1 1\n1 1 3\n":                                 {{5, 1}},
	general + "2 2 0\n":                                                      {{0, 0}, {0, 0}},
	start + "COORDINATE Integer general\r1 1e+00 1\r1 1 12345678901234567\r": {{12345678901234567}},
	start + "coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n":                {{0, 1}, {1, 1}},
	start + "coordinate real skew-symmetric\n2 2 1\n2 1 3\n":                 {{0, 3}, {-3, 0}},
	start + "array integer general\n2 3\n1\n2\n0\n4\n5\n6\n":                 {{1, 2}, {0, 4}, {5, 6}},
	start + "array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n":                  {{1, 2, 3}, {2, 4, 5}, {3, 5, 6}},
	start + "array real skew-symmetric\n3 3\n1\n2\n3\n":                      {{0, 1, 2}, {-1, 0, 3}, {-2, -3, 0}},
}

func TestEveryKindInBothOrientations(t *testing.T) {
	for content, columns := range kinds {
		r, n, p := request(t, content), len(columns[0]), len(columns)
		formattest.Check(t, formattest.Read(t, opener.Open(t, r).Matrix), formattest.Grid(n, p, func(i, j int) float64 { return columns[j][i] }))
		r.FeaturesInRows = true
		formattest.Check(t, formattest.Read(t, opener.Open(t, r).Matrix), formattest.Grid(p, n, func(i, j int) float64 { return columns[i][j] }))
	}
}

func TestMoreEntriesThanMemoryHolds(t *testing.T) {
	defer func(run, fence int) { runCells, fenceCells = run, fence }(runCells, fenceCells)
	runCells, fenceCells = 4096, 16
	random := rand.New(rand.NewPCG(1, 2))
	var entries []string
	want := formattest.Grid(40, 20_000, func(i, j int) float64 {
		if crowded := j < 2000; !crowded && random.IntN(100) > 0 {
			return 0
		}
		entries = append(entries, fmt.Sprintln(i+1, j+1, i+j+1))
		return float64(i + j + 1)
	})
	for range 2 { // sorted, then not
		file := opener.Open(t, request(t, general+fmt.Sprintln(40, 20_000, len(entries))+strings.Join(entries, "")))
		formattest.Check(t, formattest.Read(t, file.Matrix), want)
		formattest.Check(t, formattest.Read(t, file.Matrix, block.Range{Start: 7, End: 900}, block.Range{Start: 19_990, End: 19_999}),
			slices.Concat(want[7:900], want[19_990:19_999]))
		random.Shuffle(len(entries), func(a, b int) { entries[a], entries[b] = entries[b], entries[a] })
	}
}

var refused = map[string]string{
	"has 1 entries but its header claims 9000000000000": general + "9 9 9000000000000\n1 1 1\n",
	"has 2 entries but its header claims 1":             general + "2 2 1\n1 1 1\n2 2 1\n",
	"line 3 is for row 0":                               general + "2 2 1\n0 1 1\n",
	`line 4 is "2 2 1,5"`:                               general + "2 2 2\n1 1 1\n2 2 1,5\n",
	`line 3 is "1.5 1 1"`:                               general + "2 2 1\n1.5 1 1\n",
	`line 3 is "1 1"`:                                   general + "2 2 1\n1 1\n",
	"rows, columns and entries":                         general + "2 2\n",
	"the limit is 2147483647":                           general + "2 9000000000 0\n",
	"is empty":                                          general + "0 2 0\n",
	"ends before":                                       general,
	"complex":                                           start + "coordinate complex general\n",
	"both sides":                                        start + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n",
	"called symmetric":                                  start + "array real symmetric\n2 3\n",
	"does not start":                                    "2 2 1\n1 1 1\n",
	"cut off":                                           string(gzipped(general + "2 2 1\n1 1 1\n")[:50]),
}

func TestRefusals(t *testing.T) {
	for cause, content := range refused {
		opener.Refuses(t, request(t, content), "m.mtx", cause)
	}
}

const (
	tenxMatrix   = general + "3 2 3\n1 2 5\n2 1 6\n3 2 7\n"
	tenxFeatures = "ENSG1\tTBCE\tGene Expression\nENSG2\tTBCE\tGene Expression\nENSG3\tCD4\tGene Expression\n"
	tenxBarcodes = "AAC-1\nAAG-1\n"
)

func TestTenXFolder(t *testing.T) {
	for _, names := range [][3]string{
		{"matrix.mtx.gz", "features.tsv.gz", "barcodes.tsv.gz"},
		{"GSM1_matrix.mtx", "GSM1_genes.tsv", "GSM1_barcodes.tsv"},
	} {
		folder := t.TempDir()
		for i, content := range []string{tenxMatrix, tenxFeatures, tenxBarcodes} {
			if strings.HasSuffix(names[i], ".gz") {
				content = string(gzipped(content))
			}
			formattest.Write(t, folder, names[i], content)
		}
		file := opener.Open(t, source.Request{Path: folder, Take: []string{"ENSG1"}})
		formattest.Check(t, formattest.Read(t, file.Matrix), []formattest.Column{{Name: "TBCE", Values: []float64{6, 0}}, {Name: "CD4", Values: []float64{0, 7}}})
		if got := fmt.Sprint(file.IDs, file.Taken[0].Numbers); got != "[AAC-1 AAG-1] [0 5]" {
			t.Errorf("got %s", got)
		}
		opener.Refuses(t, source.Request{Path: folder, Take: []string{"TBCE"}}, "more than one column")
		formattest.Write(t, folder, names[2], "AAC-1\n")
		opener.Refuses(t, source.Request{Path: folder}, "3 features × 2 barcodes", "lists 1")
	}
	opener.Refuses(t, source.Request{Path: t.TempDir()}, "matrix.mtx")
}

func TestDetect(t *testing.T) {
	if !Detect("counts.gz", gzipped(general)) || !Detect("counts", []byte(general)) || Detect("counts.csv.gz", gzipped("a,b\n")) {
		t.Error("content does not decide")
	}
}

func FuzzOpen(f *testing.F) {
	for content := range kinds {
		f.Add(content, tenxFeatures, tenxBarcodes)
	}
	for _, content := range refused {
		f.Add(content, "", "")
	}
	f.Add(tenxMatrix, tenxFeatures, tenxBarcodes)
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, matrix, features, barcodes string) {
		formattest.Write(t, folder, "features.tsv", features)
		formattest.Write(t, folder, "barcodes.tsv", barcodes)
		opener.Survives(t, source.Request{Path: formattest.Write(t, folder, "matrix.mtx", matrix)})
		opener.Survives(t, source.Request{Path: folder, Take: []string{"CD4"}})
	})
}

func TestWhatRWritesForNA(t *testing.T) {
	path := formattest.Write(t, t.TempDir(), "r.mtx", "%%MatrixMarket matrix coordinate real general\n2 1 2\n1 1 1e308\n2 1 .5\n")
	formattest.Check(t, formattest.Read(t, formattest.Opener(Open).Open(t, source.Request{Path: path}).Matrix), []formattest.Column{{Name: "x0", Values: []float64{math.NaN(), 0.5}}})
}
