package text

import (
	"slices"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// summaryRows is how many of the last rows may be a spreadsheet's summaries.
const summaryRows = 12

var (
	summaryWords = []string{
		"total", "totals", "grandtotal", "subtotal", "sum", "mean", "means", "average", "averages", "avg", "median",
		"stdev", "stddev", "standarddeviation", "stderr", "standarderror", "variance", "minimum", "maximum",
	}
	// These are also states, countries and names.
	doubtfulWords = []string{"sd", "std", "se", "sem", "var", "cv", "min", "max", "range", "count", "n", "iqr"}

	withoutPunctuation = strings.NewReplacer(" ", "", ".", "", "_", "", ":", "")
)

func isAmong(words []string, id string) bool {
	return slices.Contains(words, withoutPunctuation.Replace(strings.ToLower(id)))
}

// checkLastRows looks for a spreadsheet's summaries. They would spoil the answer as
// samples, but as features they are merely unwanted.
func (t *table) checkLastRows() error {
	if t.transposed {
		t.noteSummaryColumns()
		return t.noteLastFeatures()
	}
	if t.ids == nil {
		return nil
	}
	var suspects []int
	for i := max(t.samples-summaryRows, 0); i < t.samples; i++ {
		if id := t.ids.cells[i]; !t.known[id] && (isAmong(summaryWords, id) || isAmong(doubtfulWords, id)) {
			suspects = append(suspects, i)
		}
	}
	sure := slices.IndexFunc(suspects, func(i int) bool { return isAmong(summaryWords, t.ids.cells[i]) })
	last := t.samples - 1
	switch {
	case sure >= 0:
		last = suspects[sure]
	case !slices.Contains(suspects, last):
		return nil
	case !slices.Contains(suspects, last-1):
		t.note(fault.SummaryRow, "the last row, %s, was used as a sample; if it sums up the others, remove it", show(t.ids.cells[last]))
		return nil
	}
	return t.failAt(t.sampleLines[last], ": %s looks like a summary of the rows above and not a sample; remove the line and any like it, or rename the sample",
		show(t.ids.cells[last]))
}

func (t *table) noteSummaryColumns() {
	suspects := slices.DeleteFunc(slices.Clone(t.headerIDs.cells), func(name string) bool { return t.known[name] || !isAmong(summaryWords, name) })
	if len(suspects) > 0 {
		t.note(fault.SummaryRow, "the samples include %s; leave out what sums up the others with %s", source.List(suspects, summaryRows), source.Advise("exclude", suspects...))
	}
}

func (t *table) noteLastFeatures() error {
	count := min(t.names.Len(), summaryRows)
	if count == 0 {
		return nil
	}
	names, err := t.names.Slice(t.names.Len()-count, int(count))
	for _, name := range names {
		if isAmong(summaryWords, name) {
			t.note(fault.SummaryRow, "the row %s was used as a feature; if it sums up the others, give %s", show(name), source.Advise("exclude", name))
		}
	}
	return err
}
