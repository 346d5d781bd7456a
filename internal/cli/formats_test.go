package cli

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/screend/screend/internal/block"
)

const samples, features = 61, 90

// cohort is genotypes, which every format can hold, and a response.
type cohort struct {
	x [features][samples]int8
	y [samples]float64
}

// enterCohort moves to a new folder that has the response, in reverse order, in y.csv.
func enterCohort(t *testing.T) *cohort {
	t.Chdir(t.TempDir())
	random := rand.New(rand.NewPCG(3, 4))
	c := &cohort{}
	table := ""
	for i := range samples {
		for j := range features {
			cell := i*features + j + 7
			c.x[j][i] = int8(cell * cell * cell % 10007 % 3)
		}
		c.y[i] = float64(c.x[5][i]-c.x[70][i]) + random.NormFloat64()
		table = fmt.Sprintf("s%d,%v\n", i, c.y[i]) + table
	}
	save(t, "y.csv", "id,y\n"+table)
	return c
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func save[T string | []byte](t *testing.T, name string, content T) string {
	t.Helper()
	must(t, os.WriteFile(name, []byte(content), 0o600))
	return name
}

// each joins a format, filled in with each number of a range.
func each(format string, from, to int) string {
	var out strings.Builder
	for i := from; i < to; i++ {
		fmt.Fprintf(&out, format, i)
	}
	return out.String()
}

func (c *cohort) csv(from, to int) string {
	text := "id" + each(",g%d", from, to)
	for i := range samples {
		text += fmt.Sprint("\ns", i)
		for _, column := range c.x[from:to] {
			text += fmt.Sprint(",", column[i])
		}
	}
	return text + "\n"
}

func (c *cohort) transposed() string {
	text := "gene" + each("\ts%d", 0, samples)
	for j, column := range c.x {
		text += fmt.Sprint("\ng", j)
		for _, v := range column {
			text += fmt.Sprint("\t", v)
		}
	}
	return text + "\n"
}

func npyOf[T float64 | float32 | int8](descr, order, shape string, values []T) []byte {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, order, shape)
	return append([]byte("\x93NUMPY\x01\x00"+string([]byte{byte(len(header)), 0})+header), block.Bytes(values)...)
}

func arrayOf[T float64 | float32 | int8](c *cohort, descr, fortran string) []byte {
	values := make([]T, samples*features)
	for at := range values {
		if fortran == "True" {
			values[at] = T(c.x[at/samples][at%samples])
		} else {
			values[at] = T(c.x[at%features][at/features])
		}
	}
	return npyOf(descr, fortran, fmt.Sprint(samples, ", ", features), values)
}

func (c *cohort) plink(t *testing.T, prefix string, from, to int) string {
	bed, fam := []byte{0x6c, 0x1b, 0x01}, ""
	for _, column := range c.x[from:to] {
		packed := make([]byte, (samples+3)/4)
		for i, copies := range column {
			packed[i/4] |= []byte{3, 2, 0}[copies] << (i % 4 * 2)
		}
		bed = append(bed, packed...)
	}
	for i, y := range c.y {
		fam += fmt.Sprintf("f s%d 0 0 1 %v\n", i, y)
	}
	save(t, prefix+".fam", fam)
	save(t, prefix+".bim", each("1 g%d 0 1%[1]d A G\n", from, to))
	return save(t, prefix+".bed", bed)
}

func (c *cohort) matrixMarket() string {
	entries := ""
	for j, column := range c.x {
		for i, v := range column {
			if v != 0 {
				entries += fmt.Sprintln(i+1, j+1, v)
			}
		}
	}
	return "%%MatrixMarket matrix coordinate integer general\n" + fmt.Sprintln(samples, features, strings.Count(entries, "\n")) + entries
}

func TestEveryFormatGivesOneAnswer(t *testing.T) {
	parquet, err := os.ReadFile("../format/columnar/testdata/cohort.parquet")
	must(t, err)
	feather, err := os.ReadFile("../format/columnar/testdata/cohort.arrow")
	must(t, err)
	c := enterCohort(t)
	text := c.csv(0, features)
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, err = w.Write([]byte(text))
	must(t, err, w.Close())
	save(t, "y.npy", npyOf("<f8", "False", fmt.Sprint(samples, ","), c.y[:]))
	pheno := ""
	for i, y := range c.y {
		pheno = fmt.Sprintf("f s%d %v\n", i, y) + pheno
	}
	save(t, "bare.pheno", pheno)
	save(t, "headed.pheno", "#FID IID y\n"+pheno)

	common := []string{"--sigma=1", "-k4", "--contenders=8"}
	want := solve(t, append(common, save(t, "x.csv", text), "--y=y.csv")...)
	server := startServer(t)
	for _, call := range []string{
		save(t, "x.csv.gz", zipped.Bytes()) + " --y=y.csv",
		save(t, "x.csv.zst", zstd.EncodeTo(nil, []byte(text))) + " --y=y.npy",
		save(t, "rows.tsv", c.transposed()) + " --y=y.csv",
		save(t, "f8.npy", arrayOf[float64](c, "<f8", "True")) + " --y=y.npy",
		save(t, "f4.npy", arrayOf[float32](c, "<f4", "False")) + " --y=y.npy",
		save(t, "i1.npy", arrayOf[int8](c, "|i1", "True")) + " --y=y.npy",
		save(t, "x.mtx", c.matrixMarket()) + " --y=y.npy",
		save(t, "x.parquet", parquet) + " --y=y.csv",
		save(t, "x.arrow", feather) + " --y=y.csv",
		c.plink(t, "all", 0, features), "all --y=bare.pheno", "all.bed --y=headed.pheno", "all.bed --y=y.csv",
		c.plink(t, "chr1", 0, 30) + " " + c.plink(t, "chr2", 30, features),
		"chr1.bed " + save(t, "rest.csv", c.csv(30, features)) + " --y=y.csv",
	} {
		t.Run(call, func(t *testing.T) {
			args := append(strings.Fields(call), common...)
			wantClose(t, solve(t, args...), want, "index", 1e-9)
			wantClose(t, solve(t, append(args, server)...), want, "index", 1e-9)
		})
	}
}

func TestMissingCodesInEveryFormat(t *testing.T) {
	c := enterCohort(t)
	c.x[5][3], c.x[70][9] = -9, -9
	save(t, "y.npy", npyOf("<f8", "False", fmt.Sprint(samples, ","), c.y[:]))
	want := solve(t, save(t, "x.csv", strings.ReplaceAll(c.csv(0, features), "-9", "NA")), "--y=y.npy", "--sigma=1", "-k4")
	for _, name := range []string{
		save(t, "f4.npy", arrayOf[float32](c, "<f4", "False")), save(t, "i1.npy", arrayOf[int8](c, "|i1", "True")), save(t, "x.mtx", c.matrixMarket()),
	} {
		wantClose(t, solve(t, name, "--y=y.npy", "--sigma=1", "-k4", "--missing=-9"), want, "index", 1e-9)
	}
}
