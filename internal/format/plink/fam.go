package plink

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/lines"
	"github.com/screend/screend/internal/format/source"
)

// FamPhenotype names the phenotype of a .fam file, as PLINK does.
const FamPhenotype = "PHENO1"

const famSex = "SEX"

// fam is a fileset's samples.
type fam struct {
	path          string
	families, ids []string
	sex           []float64
	phenotype     column
}

func readFam(ctx context.Context, path string) (*fam, error) {
	f := &fam{path: path, phenotype: column{name: FamPhenotype}}
	var fields []string
	err := lines.Each(ctx, path, func(line string, number int64) error {
		if isComment(line) {
			return nil
		}
		// Some tools add phenotypes after the sixth field. PLINK reads only the first.
		if fields = lines.AppendFields(fields[:0], strings.Clone(line)); len(fields) < 6 {
			return fault.New(fault.InvalidData,
				"%q line %d is %.80q; a .fam line is FID, IID, father, mother, sex and phenotype, between spaces or tabs", path, number, line)
		}
		f.families, f.ids = append(f.families, unquote(fields[0])), append(f.ids, unquote(fields[1]))
		f.sex = append(f.sex, parseSex(unquote(fields[4])))
		f.phenotype.add(unquote(fields[5]), number)
		return nil
	})
	if err == nil && len(f.ids) == 0 {
		return nil, fault.New(fault.InvalidData, "%q lists no samples; check the step that wrote it", path)
	}
	return f, err
}

func parseSex(cell string) float64 {
	switch strings.ToLower(cell) {
	case "1", "m", "male":
		return 1
	case "2", "f", "female":
		return 2
	}
	return math.NaN()
}

// variables returns those of sex and phenotype that are wanted.
func (f *fam) variables(r source.Request, wanted func(name string) bool) (taken []source.Variable, notes fault.Warnings, err error) {
	if wanted(famSex) {
		taken = append(taken, source.Variable{Name: famSex, Numbers: f.sex})
	}
	if !wanted(FamPhenotype) {
		return taken, nil, nil
	}
	r.Path = f.path
	phenotype, notes, err := f.phenotype.finish(r, spaces)
	if phenotype.Numbers != nil && !slices.ContainsFunc(phenotype.Numbers, func(x float64) bool { return x != 0 && !math.IsNaN(x) }) {
		return nil, nil, fault.New(fault.InvalidData, "%q has no phenotype, only missing values; take the response from a phenotype file%s",
			f.path, source.If(!r.TakeAll && r.KnownIDs == nil, ", given with `y`"))
	}
	return append(taken, phenotype), notes, err
}
