package plink

import (
	"fmt"
	"slices"
	"testing"

	"github.com/screend/screend/internal/format/formattest"
	"github.com/screend/screend/internal/format/source"
)

var (
	phenotypes = formattest.Opener(Phenotypes)
	cohort     = &source.File{IDs: []string{"007", "b", "c"}, Families: []string{"f", "g", "h"}}
)

var forms = map[string]string{
	"plink2":       "#FID\tIID\tPHENO1\tPHENO2\nf\t007\t1.5\t0\ng\tb\t-9\t1\nh\tc\tNA\t2\n",
	"plink1":       "  FID IID  PHENO1 PHENO2\nf 007\t1.5 0\r\n\ng b -9.0 1\nh c nan 2",
	"no family":    "##note\n#IID PHENO1 PHENO2\n007 1.5 0\nb -9 1\nc . 2\n",
	"no header":    "f 007 1.5 0\ng b -9 1\nh c NA 2\n",
	"mixed blanks": "FID\tIID\tPHENO1\tPHENO2\nf 007\t1.5\t0\ng\tb\t-9\t1\t\nh\tc\t\t2\n",
	"write.table":  "\"FID\" \"IID\" \"PHENO1\" \"PHENO2\"\n\"1\" \"f\" \"007\" 1.5 0\n\"2\" \"g\" \"b\" -9 1\n\"3\" \"h\" \"c\" NA 2\n",
	"spreadsheet":  "\ufeffCohort;;;\rFID;IID;PHENO1;PHENO2\rf;007;1,5;0\rg;b;-9;1\r;;;\rh;c;;2\r",
}

func TestEveryFormOfPhenotypeFile(t *testing.T) {
	for form, content := range forms {
		path := formattest.Write(t, t.TempDir(), "p.txt", content)
		if !IsPhenotypes(path, cohort) {
			t.Errorf("%s is not recognised", form)
		}
		file := phenotypes.Open(t, source.Request{Path: path, TakeAll: true, Take: []string{"PHENO1", "PHENO2"}, Response: "PHENO1"})
		if !slices.Equal(file.IDs, cohort.IDs) || slices.Equal(file.Families, cohort.Families) == (form == "no family") {
			t.Errorf("%s: samples %q %q", form, file.Families, file.IDs)
		}
		if got := fmt.Sprint(file.Taken[0].Numbers, file.Taken[1].Numbers); got != "[1.5 NaN NaN] [0 1 2]" {
			t.Errorf("%s: values %s", form, got)
		}
	}
}

func TestOrdinaryTablesAreNotPhenotypeFiles(t *testing.T) {
	for _, content := range []string{"IID,y\n007,-9\nb,2\n", "family id y\nf 007 1\ng b 2\n", "007 1.5\nb 2\n", "1 2 3\n4 5 6\n", ""} {
		if IsPhenotypes(formattest.Write(t, t.TempDir(), "y.txt", content), cohort) {
			t.Errorf("%q is taken for one", content)
		}
	}
}

func TestTextTyposAndShortLines(t *testing.T) {
	r := source.Request{Path: formattest.Write(t, t.TempDir(), "p", "#IID height\na 1\nb 1O\n"), TakeAll: true, Take: []string{"heigt"}}
	file := phenotypes.Open(t, r)
	if v := file.Taken[0]; v.Numbers != nil || v.FirstText != "1O" || v.FirstTextAt != "line 3" || v.NumericCells != 1 || file.Absent[0].Nearest != "height" {
		t.Errorf("took %+v, absent %v", v, file.Absent)
	}
	phenotypes.Refuses(t, source.Request{Path: formattest.Write(t, t.TempDir(), "p", "FID IID y z\nf a 1 2\nf b 1\n")}, "line 3", "NA")
	phenotypes.Refuses(t, source.Request{Path: formattest.Write(t, t.TempDir(), "p", "FID IID y\n")}, "no values")
}
