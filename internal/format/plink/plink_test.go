package plink

import (
	"fmt"
	"math"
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
)

// Five samples and three variants.
const (
	tinyBed = variantMajor + "\xe4\x02" + "\x1b\x03" + "\xff\x00"
	tinyBim = "1\trs1\t0\t100\tA\tG\nX . 0.5 1e+05 TT C\r\n2\trs3\t300\tG\tA\n\n"
	tinyFam = "f a 0 0 1 1\nf b 0 0 2 2\ng a 0 0 0 0\nh c 0 0 1 -9\nh\td\t0\t0\t2\t2\n"
)

var tiny = []formattest.Column{
	{Name: "rs1", Values: []float64{2, nan, 1, 0, 1}},
	{Name: "x1", Values: []float64{0, 1, nan, 2, 0}},
	{Name: "rs3", Values: []float64{0, 0, 0, 0, 2}},
}

func fileset(t testing.TB, folder, bed, bim, fam string) string {
	formattest.Write(t, folder, "set.1.bim", bim)
	formattest.Write(t, folder, "set.1.fam", fam)
	return formattest.Write(t, folder, "set.1.bed", bed)
}

func TestAnyFileOrThePrefixOpensAFileset(t *testing.T) {
	prefix := strings.TrimSuffix(fileset(t, t.TempDir(), tinyBed, tinyBim, tinyFam), ".bed")
	for _, ext := range []string{"", ".bed", ".bim", ".fam"} {
		if !Detect(prefix+ext, nil) {
			t.Errorf("%q is not detected", ext)
		}
		file := opener.Open(t, source.Request{Path: prefix + ext})
		formattest.Check(t, formattest.Read(t, file.Matrix), tiny)
		if got := fmt.Sprint(file.Families, file.IDs); got != "[f f g h h] [a b a c d]" {
			t.Errorf("samples: %s", got)
		}
	}
	if Detect(formattest.Write(t, t.TempDir(), "regions.bed", "chr1\t1\t2\n"), []byte("chr1\t1\t2\n")) {
		t.Error("a file of regions is taken for genotypes")
	}
}

func TestTakingAndLabels(t *testing.T) {
	file := opener.Open(t, source.Request{Path: fileset(t, t.TempDir(), tinyBed, tinyBim, tinyFam), Take: []string{FamPhenotype, "SEX", "rs1"}, Exclude: []string{"rs3"}})
	var taken []formattest.Column
	for _, v := range file.Taken {
		taken = append(taken, formattest.Column{Name: v.Name, Values: v.Numbers})
	}
	formattest.Check(t, taken, []formattest.Column{
		{Name: "SEX", Values: []float64{1, 2, nan, 1, 2}}, {Name: FamPhenotype, Values: []float64{1, 2, 0, nan, 2}}, tiny[0],
	})
	formattest.Check(t, formattest.Read(t, file.Matrix), tiny[1:2])
	var got []string
	for _, labels := range []bool{true, false} {
		err := file.Matrix.Read(t.Context(), block.Want{Columns: block.Ranges{{End: 1}}, Labels: labels}, func(b *block.Block) error {
			for _, v := range b.Variants {
				got = append(got, fmt.Sprintln(v.Chromosome, v.Position, v.CountedAllele, v.OtherAllele))
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if !slices.Equal(got, []string{"X 100000 TT C\n"}) || len(file.Absent) > 0 {
		t.Errorf("variants %q, absent %v", got, file.Absent)
	}
}

func TestManyVariantsKeepTheirNames(t *testing.T) {
	const variants = 40_000
	var bed, bim strings.Builder
	want := formattest.Grid(5, variants, func(i, j int) float64 { return tiny[j%3].Values[i] })
	for j := range variants {
		bed.WriteString(tinyBed[3+j%3*2:][:2])
		want[j].Name = fmt.Sprint("rs", j)
		fmt.Fprintf(&bim, "1 rs%d 0 %d A C\n", j, j)
	}
	file := opener.Open(t, source.Request{Path: fileset(t, t.TempDir(), variantMajor+bed.String(), bim.String(), tinyFam)})
	formattest.Check(t, formattest.Read(t, file.Matrix), want)
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ bed, bim, fam, cause string }{
		{tinyBed[:8], tinyBim, tinyFam, "has 8 bytes"},
		{tinyBed, tinyBim + "1 rs4 0 1 A C\n", tinyFam, "the 4 variants"},
		{magic + "\x00" + tinyBed[3:], tinyBim, tinyFam, "sample-major"},
		{magic + "\x10", tinyBim, tinyFam, ".pgen"},
		{"", tinyBim, tinyFam, "does not start"},
		{tinyBed, strings.Replace(tinyBim, "300", "3O0", 1), tinyFam, `set.1.bim" line 3`},
		{tinyBed, tinyBim, "f a 0 0 1\n", `set.1.fam" line 1`},
		{tinyBed, tinyBim, "", "no samples"},
		{tinyBed, tinyBim, strings.Repeat("f a 0 0 1 -9\n", 5), "--y"},
		{tinyBed, strings.Replace(tinyBim, "rs3", "rs1", 1), tinyFam, `more than one column named "rs1"`},
	} {
		opener.Refuses(t, source.Request{Path: fileset(t, t.TempDir(), c.bed, c.bim, c.fam), Take: []string{FamPhenotype, "rs1"}}, c.cause)
	}
	opener.Refuses(t, source.Request{Path: formattest.Write(t, t.TempDir(), "alone.bed", tinyBed)}, "alone.bim")
}

func TestAFamThatLostALineIsNoted(t *testing.T) {
	bed := variantMajor + "\xe4\x0e" + "\x1b\x0b" + "\xff\x00"
	file := opener.Open(t, source.Request{Path: fileset(t, t.TempDir(), bed, tinyBim, tinyFam)})
	if len(file.Notes) != 1 || !strings.Contains(file.Notes[0].Text, "past the 5 samples") {
		t.Errorf("notes: %q", file.Notes)
	}
}

func FuzzOpen(f *testing.F) {
	for _, table := range forms {
		f.Add(tinyBed, tinyBim, tinyFam, table, "PHENO1")
	}
	f.Add(variantMajor+"\x00", "\xff\xfe1\x00 \x00a\x00 \x001\x00 \x00A\x00 \x00C\x00", "\"f\" \xe9 0 0 M 1.5\r", "", "IID")
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, bed, bim, fam, table, name string) {
		opener.Survives(t, source.Request{Path: fileset(t, folder, bed, bim, fam), Take: []string{name, "SEX", "rs1"}})
		opener.Survives(t, source.Request{Path: filepath.Join(folder, "set.1.fam"), TakeAll: true})
		path := formattest.Write(t, folder, "table", table)
		IsPhenotypes(path, cohort)
		phenotypes.Survives(t, source.Request{Path: path, TakeAll: true, Take: []string{name}, Response: name})
		phenotypes.Survives(t, source.Request{Path: path, TakeAll: true, ID: name})
	})
}
