package input

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/screend/screend/internal/format/formattest"
)

func TestPlinkData(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "d.fam", "0 a 0 0 1 .5|0 b 0 0 2 .7|0 c 0 0 1 .1")
	write(t, "d.bim", "1 rs1 0 10 A G")
	if err := os.WriteFile("d.bed", []byte("\x6c\x1b\x01\x38"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ y, covariates, want string }{
		{"FID IID age sex|0 a 60 1|0 b 50 2|0 c 40 1", "sex", "--response PHENO1"},
		{"FID IID age sex|0 a 60 1|0 b 50 2|0 c 40 1", "sex age", "--response PHENO1"},
		{"FID IID sex|0 a 1|0 b 2|0 c 1", "sex", "--response PHENO1"},
		{"IID h|a -9|b 1.5|c 2", "", "is -9 for 1 sample, which PLINK"},
		{"IID,h|a,-9|b,1.5|c,2", "", "--missing -9"},
		{"FID IID PHENO1|0 a 3|0 b 4|0 c 5", "", "p=1 []"},
	} {
		d, err := Open(t.Context(), Options{Data: []string{"d.bed", "d.bim", "d.fam", "d"}, Y: write(t, "y.txt", c.y), Covariates: strings.Fields(c.covariates)})
		got := formattest.Spelled(err)
		if err == nil {
			got = fmt.Sprint("p=", d.Matrix.Columns(), " ", formattest.Spelled(d.Request.Notes))
			d.Close()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.y, got, c.want)
		}
	}
}
