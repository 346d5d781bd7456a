package input

import (
	"context"
	"fmt"
	"os"
	"slices"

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
	return fmt.Sprintf(" (for the phenotype in the .fam, give --response %s)", plink.FamPhenotype)
}

// noteMissingCodes looks for PLINK's -9 where it was not read as missing.
func (f *files) noteMissingCodes(variables []variable) {
	if !slices.ContainsFunc(f.Data, isFileset) {
		return
	}
	for _, v := range variables {
		if slices.Contains(v.numbers, plink.MissingCode) {
			f.notes.add("%q in %s holds -9, which was read as a value, since that is no PLINK phenotype file. If it means missing, write NA instead.",
				v.name, describe(v.path))
		}
	}
}
