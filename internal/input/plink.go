package input

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/plink"
	"github.com/screend/screend/internal/format/source"
)

func isFileset(path string) bool { return plink.Detect(path, nil) }

// oncePerFileset keeps the first of a fileset's files, as a glob names all three.
// A path given twice stays, to be refused like any other.
func oncePerFileset(paths []string) []string {
	var kept []string
	var beds []os.FileInfo
	for _, path := range paths {
		if isFileset(path) && !slices.Contains(kept, path) {
			if bed, err := os.Stat(plink.Bed(path)); err == nil {
				if slices.ContainsFunc(beds, func(earlier os.FileInfo) bool { return os.SameFile(earlier, bed) }) {
					continue
				}
				beds = append(beds, bed)
			}
		}
		kept = append(kept, path)
	}
	return kept
}

// famHint ends a message about the response, if the first DATA has a phenotype of its own.
func famHint(ctx context.Context, data []string) string {
	if len(data) == 0 || !isFileset(data[0]) {
		return ""
	}
	request := source.Request{Path: data[0], TakeAll: true, Take: []string{plink.FamPhenotype}, Response: plink.FamPhenotype}
	if _, err := plink.Open(ctx, request); err != nil {
		return ""
	}
	return fmt.Sprintf(" (for the phenotype in the .fam, give `response` %s)", plink.FamPhenotype)
}

// codeCases turns an outcome in PLINK's case/control coding into 0 and 1, in place.
// PLINK would take every control of a 0/1 outcome for missing; here they are kept.
func codeCases(v source.Variable, path string, notes *fault.Warnings) {
	if !v.CaseControl {
		return
	}
	var count [3]int
	for _, x := range v.Numbers {
		switch {
		case x == 0 || x == 1 || x == 2:
			count[int(x)]++
		case !math.IsNaN(x):
			return
		}
	}
	if count[0] > 0 && count[1] > 0 && count[2] == 0 {
		notes.Add(fault.ResponseCoded, "%q in %s holds only 0 and 1, so 0 is read as a control (%s) and not, as PLINK would, as missing.", v.Name, describe(path), source.Plural(count[0], "sample"))
	}
	if count[1] == 0 || count[2] == 0 {
		return
	}
	for i, x := range v.Numbers {
		if v.Numbers[i] = x - 1; x == 0 {
			v.Numbers[i] = math.NaN()
		}
	}
	zeros := ""
	if count[0] > 0 {
		zeros = fmt.Sprintf(" As in PLINK, 0 (%s) is missing; if it is a value, give the response in a CSV file with an IID column and no FID.", source.Plural(count[0], "sample"))
	}
	notes.Add(fault.ResponseCoded, "%q in %s is case/control: 1 (control, %s) is coded 0 and 2 (case, %s) is coded 1.%s", v.Name, describe(path), source.Plural(count[1], "sample"), source.Plural(count[2], "sample"), zeros)
}
