package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/wire"
)

// legend explains the table, and states everything that its numbers depend on.
func legend(r *pb.Result, model Model) string {
	var out strings.Builder
	labelWidth := max(len("Randomized"), len(estimateLabel(r))) + gap
	entry := func(label, text string) {
		if text != "" {
			out.WriteString(wrap(fmt.Sprintf("%-*s", labelWidth, label), text))
		}
	}
	if len(r.Coefficients) > 0 {
		entry(estimateLabel(r), estimateMeaning(r))
		entry("Adjusted", adjustedMeaning(r))
		entry("Intervals", intervalMeaning(r)+" The naive ones are only for contrast: they overstate the evidence.")
		entry("Condition", conditionMeaning(r))
		entry("p-values", "Two-sided, against "+nullMeaning(r)+".")
	}
	if len(r.Contrasts) > 0 {
		entry("Contrasts", contrastMeaning(r))
	}
	entry("Model", model.describe(r.Weighted))
	if hasSigma(r) {
		entry("Sigma", short(r.Sigma)+", "+sigmaOrigin(r))
	}
	if r.Lambda != nil {
		entry("Lambda", short(*r.Lambda)+", the penalty in |y - Xb|^2 / 2 + lambda |b|_1.")
	}
	if r.Randomize != nil {
		entry("Randomized", fmt.Sprintf("Selection saw %s. Repeat it with --seed %d.", noiseMeaning(r), r.GetSeed()))
	}
	entry("Data", dataChanges(r))
	return out.String()
}

func estimateMeaning(r *pb.Result) string {
	model := "with all selected columns in the model"
	if r.Target == pb.Target_TARGET_MARGINAL {
		model = "without the other selected columns"
	}
	terms := TermsOf(r)
	estimate := strings.TrimSpace(terms.Fit + " " + cmp.Or(terms.Ratio, "slope"))
	meaning := "The " + estimate + " " + Unit(r) + ", " + model + "."
	if terms.Ratio != "" {
		meaning += " JSON and CSV give its logarithm."
	}
	return meaning
}

func adjustedMeaning(r *pb.Result) string {
	const meaning = "The estimate with the winner's curse removed: as likely too high as too low."
	switch {
	case !slices.ContainsFunc(slices.Concat(Shown(r), r.Contrasts), func(c *pb.Coefficient) bool { return c.AdjustedEstimate == nil }):
		return meaning
	case hasSigma(r):
		return meaning + " A dash marks a tie, where there is none."
	default:
		return meaning + " A dash marks a tie or separated outcomes, where there is none."
	}
}

func intervalMeaning(r *pb.Result) string {
	after := "after " + counted(int64(r.Passes), "pass", "passes") + " over the data"
	switch {
	case ExactLaw(r) && r.Exact:
		return "Exact given the selection and sigma, " + after + "."
	case ExactLaw(r):
		return "An envelope from one pass: valid given the selection, but perhaps wider than the exact ones."
	}
	reason := "the law of the " + wire.Word(r.Family) + " family is an approximation"
	if familyOf(r) == pb.Family_FAMILY_GAUSSIAN {
		reason = "they assume normal noise, and may be far off, as the warning says"
	}
	if r.Exact {
		return "Approximate, " + after + ": " + reason + "."
	}
	return "Approximate, and an envelope from one pass, so perhaps wider than after two: " + reason + "."
}

func conditionMeaning(r *pb.Result) string {
	if r.Condition == pb.Condition_CONDITION_COLUMN {
		return "Each interval is conditioned only on its own column's being selected, with either sign."
	}
	return "Each interval is conditioned on the whole selection, with its signs."
}

func nullMeaning(r *pb.Result) string {
	ratio := TermsOf(r).Ratio
	if ratio == "" {
		return "a slope of " + Null(r)
	}
	article := "a "
	if strings.ContainsAny(ratio[:1], "aeiou") {
		article = "an "
	}
	return article + ratio + " of " + Null(r)
}

func contrastMeaning(r *pb.Result) string {
	sum := "Each is that sum of the slopes."
	if ratio := TermsOf(r).Ratio; ratio != "" {
		sum = "Each is that sum of the log " + ratio + "s, shown as a ratio."
	}
	return sum + " Its interval holds if it was chosen without seeing the estimates."
}

func noiseMeaning(r *pb.Result) string {
	if hasSigma(r) {
		return "the response plus noise of variance " + short(*r.Randomize) + " sigma^2"
	}
	return "each z score plus noise of variance " + short(*r.Randomize)
}

func sigmaOrigin(r *pb.Result) string {
	const caveat = " Intervals treat it as known, so their coverage is approximate; --sigma sets it."
	meaning := "the noise's standard deviation"
	if r.Weighted {
		meaning += " at a weight of 1"
	}
	switch r.SigmaSource {
	case pb.SigmaSource_SIGMA_SOURCE_FULL_FIT:
		return meaning + ", estimated from the fit on all columns." + caveat
	case pb.SigmaSource_SIGMA_SOURCE_REFITTED_CV:
		return meaning + ", estimated by refitted cross-validation." + caveat
	default:
		return meaning + ", as given."
	}
}

// needed is what a sample must have to be kept.
func needed(r *pb.Result) string {
	switch {
	case r.Weighted:
		return "the response, a covariate or a weight above 0"
	case r.Family == pb.Family_FAMILY_COX:
		return "the time, the event or a covariate"
	default:
		return "the response or a covariate"
	}
}

func dataChanges(r *pb.Result) string {
	var changes []string
	if r.DroppedSamples > 0 {
		changes = append(changes, "Dropped "+counted(int64(r.DroppedSamples), "sample", "samples")+" lacking "+needed(r)+".")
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
