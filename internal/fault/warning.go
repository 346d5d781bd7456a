package fault

import "slices"

// Code names a kind of warning. A code never changes, and docs/warnings.md lists them all.
type Code string

// General is for a warning that came without a code.
const General Code = "general"

// Codes of warnings from reading and matching the data.
const (
	TableLayout      Code = "table-layout"
	TextEncoding     Code = "text-encoding"
	DecimalMark      Code = "decimal-mark"
	SummaryRow       Code = "summary-row"
	CutOff           Code = "cut-off"
	IDColumn         Code = "id-column"
	MatchedByOrder   Code = "matched-by-position"
	UnmatchedSamples Code = "unmatched-samples"
	ResponseGuessed  Code = "response-guessed"
	ResponseCoded    Code = "response-coded"
	CovariateCoded   Code = "covariate-coded"
	MissingCode      Code = "missing-code"
	Namesake         Code = "namesake"
	Annotation       Code = "annotation-columns"
	OutlyingSample   Code = "outlying-sample"
	Units            Code = "units"
	SkippedVariants  Code = "skipped-variants"
	ReplacedOption   Code = "replaced-option"
	ColumnType       Code = "column-type"
	FeatureTypes     Code = "feature-types"
	RepeatedCells    Code = "repeated-cells"
	MoreNotes        Code = "more-notes"
)

// Codes of warnings from selection and inference.
const (
	RedundantCovariates Code = "redundant-covariates"
	SigmaColumns        Code = "sigma-columns"
	ResponseCopy        Code = "response-copy"
	NearCopies          Code = "near-copies"
	DependentColumns    Code = "dependent-columns"
	StoppedEarly        Code = "stopped-early"
	Tie                 Code = "tie"
	WideIntervals       Code = "wide-intervals"
	ContrastLeftOut     Code = "contrast-left-out"
	TwoValues           Code = "two-values"
	NotNormal           Code = "not-normal"
	Separation          Code = "separation"
	SeparatedAlready    Code = "separated-already"
	CovariatesSeparate  Code = "covariates-separate"
	FewEvents           Code = "few-events"
)

// Warning is something to know before using the numbers.
type Warning struct {
	Code Code
	Text string
}

// Warnings are each said once.
type Warnings []Warning

// Add formats a warning, as New does an error.
func (w *Warnings) Add(code Code, format string, args ...any) {
	w.Extend(Warning{code, sentence(format, args...)})
}

// Extend adds those that are new. It never writes to an array that another slice shares.
func (w *Warnings) Extend(more ...Warning) {
	for _, warning := range more {
		if !slices.Contains(*w, warning) {
			*w = append(slices.Clip(*w), warning)
		}
	}
}

// Split gives the parallel lists that the API has.
func (w Warnings) Split() (texts, codes []string) {
	for _, warning := range w {
		texts, codes = append(texts, warning.Text), append(codes, string(warning.Code))
	}
	return texts, codes
}

// JoinWarnings undoes Split. A text without a code gets the general one.
func JoinWarnings(texts, codes []string) Warnings {
	warnings := make(Warnings, len(texts))
	for i, text := range texts {
		warnings[i] = Warning{General, text}
		if i < len(codes) {
			warnings[i].Code = Code(codes[i])
		}
	}
	return warnings
}
