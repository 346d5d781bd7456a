package report

import (
	"fmt"
	"slices"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
)

// Headline says what was selected, how, and from what.
func Headline(r *pb.Result) string {
	columns, samples := counted(r.P, "column", "columns"), counted(int64(r.N), "sample", "samples")
	if len(r.Coefficients) == 0 {
		return fmt.Sprintf("Nothing was selected from %s by %s, on %s", columns, methodPhrase(r), samples)
	}
	return fmt.Sprintf("Selected %s of %s by %s, on %s", Grouped(int64(len(r.Coefficients))), columns, methodPhrase(r), samples)
}

func methodPhrase(r *pb.Result) string {
	switch r.Method {
	case pb.Method_METHOD_SCREEN_LASSO:
		return fmt.Sprintf("screening to %d, then the lasso", r.GetK())
	case pb.Method_METHOD_SCREEN_NNLS:
		return fmt.Sprintf("screening to %d, then non-negative least squares", r.GetK())
	case pb.Method_METHOD_OMP:
		return "orthogonal matching pursuit"
	case pb.Method_METHOD_LASSO:
		return "the lasso"
	case pb.Method_METHOD_NNLS:
		return "non-negative least squares"
	default:
		return "marginal screening"
	}
}

// legend explains the table, and states everything that its numbers depend on.
func legend(r *pb.Result, model Model) string {
	var out strings.Builder
	entry := func(label, text string) {
		if text != "" {
			out.WriteString(wrap(fmt.Sprintf("%-12s", label), text))
		}
	}
	if len(r.Coefficients) > 0 {
		entry("Estimate", estimateMeaning(r))
		entry("Adjusted", adjustedMeaning(r))
		entry("Intervals", intervalMeaning(r))
		entry("p-values", "Two-sided, against a slope of "+full(r.NullValue)+".")
	}
	entry("Model", model.describe())
	entry("Sigma", short(r.Sigma)+", "+sigmaOrigin(r.SigmaSource))
	if r.Lambda != nil {
		entry("Lambda", short(*r.Lambda)+", the penalty in |y - Xb|^2 / 2 + lambda |b|_1.")
	}
	if r.Randomize != nil {
		entry("Randomized", fmt.Sprintf("Selection saw the response plus noise of variance %s sigma^2. Repeat it with --seed %d.",
			short(*r.Randomize), r.GetSeed()))
	}
	entry("Data", dataChanges(r))
	return out.String()
}

func estimateMeaning(r *pb.Result) string {
	model := "with all selected columns in the model"
	if r.Target == pb.Target_TARGET_MARGINAL {
		model = "without the other selected columns"
	}
	unit := "per unit of the column"
	if !slices.ContainsFunc(r.Coefficients, func(c *pb.Coefficient) bool { return c.Variant == nil }) {
		unit = "per copy of the counted allele"
	}
	return "The least-squares slope " + unit + ", " + model + "."
}

func adjustedMeaning(r *pb.Result) string {
	meaning := "The estimate with the winner's curse removed: as likely too high as too low."
	if slices.ContainsFunc(r.Coefficients, func(c *pb.Coefficient) bool { return c.AdjustedEstimate == nil }) {
		meaning += " A dash marks a tie, where there is none."
	}
	return meaning
}

func intervalMeaning(r *pb.Result) string {
	const naive = " The naive ones are only for contrast: they overstate the evidence."
	if !r.Exact {
		return "An envelope from one pass: valid given the selection, but perhaps wider than the exact ones." + naive
	}
	return "Exact given the selection and sigma, after " + counted(int64(r.Passes), "pass", "passes") + " over the data." + naive
}

func sigmaOrigin(source pb.SigmaSource) string {
	const caveat = " Intervals treat it as known, so their coverage is approximate; --sigma sets it."
	switch source {
	case pb.SigmaSource_SIGMA_SOURCE_FULL_FIT:
		return "the noise's standard deviation, estimated from the fit on all columns." + caveat
	case pb.SigmaSource_SIGMA_SOURCE_REFITTED_CV:
		return "the noise's standard deviation, estimated by refitted cross-validation." + caveat
	default:
		return "the noise's standard deviation, as given."
	}
}

func dataChanges(r *pb.Result) string {
	var changes []string
	if r.DroppedSamples > 0 {
		changes = append(changes, "Dropped "+counted(int64(r.DroppedSamples), "sample", "samples")+" lacking the response or a covariate.")
	}
	if r.ImputedCells > 0 {
		changes = append(changes, "Filled in "+counted(r.ImputedCells, "missing cell", "missing cells")+" with the column's mean.")
	}
	if r.ConstantColumns > 0 {
		changes = append(changes, "Skipped "+counted(r.ConstantColumns, "constant column", "constant columns")+".")
	}
	if changes == nil {
		return "Nothing was dropped or filled in."
	}
	return strings.Join(changes, " ")
}
