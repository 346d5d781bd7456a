package input

import (
	"context"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// Review adds to a result what only the files can say about the columns that were selected.
func (d *Dataset) Review(ctx context.Context, result *pb.Result) {
	var notes fault.Warnings
	var suspects block.Ranges
	for _, c := range result.GetCoefficients() {
		if noteDuration(&notes, c.Name, d.durations); source.IsIDName(c.Name) && suspects.Count() < d.probe.most() {
			suspects = suspects.Insert(block.Range{Start: c.Index, End: c.Index + 1})
		}
	}
	_ = d.probe.look(ctx, suspects, &notes) // the result stands, even if the file has gone since
	addWarnings(result, notes)
}

// ReviewVariants gives the unit of selected variants on haploid chromosomes. The result may be nil.
func ReviewVariants(result *pb.Result) {
	var haploid []string
	for _, c := range result.GetCoefficients() {
		switch strings.TrimPrefix(strings.ToUpper(c.GetVariant().GetChromosome()), "CHR") {
		case "Y", "24", "MT", "M", "26":
			haploid = append(haploid, c.Name)
		}
	}
	var notes fault.Warnings
	if haploid != nil {
		notes.Add(fault.Units, "On Y and MT (24 and 26 in humans) a carrier was counted as 2, where PLINK counts 1. Double the estimate and the interval to compare carriers with the others: %s.",
			source.List(haploid, 8))
	}
	addWarnings(result, notes)
}

func addWarnings(result *pb.Result, notes fault.Warnings) {
	if notes != nil {
		result.Warnings, result.WarningCodes = append(fault.JoinWarnings(result.Warnings, result.WarningCodes), notes...).Split()
	}
}

func noteDuration(notes *fault.Warnings, name string, units map[string]string) {
	if unit := units[name]; unit != "" {
		notes.Add(fault.Units, "%q is a duration, and was read as a number of %s, so estimates are in that unit. For another, convert the column to plain numbers.", name, unit)
	}
}
