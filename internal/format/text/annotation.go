package text

import (
	"slices"

	"github.com/screend/screend/internal/block"
)

// dropAnnotation gives the samples that are left once the columns with no number are out.
// One with nothing at all may be a sample that failed, and goes only if that makes the count right.
func (t *table) dropAnnotation() (kept block.Ranges) {
	words := map[int]bool{}
	for _, s := range t.strays {
		words[s.index] = true
	}
	if t.TakeAll {
		t.countHeld(words)
	}
	dropped := t.bare
	if t.WantedSamples == 0 || t.samples-len(t.bare) != t.WantedSamples || slices.ContainsFunc(t.bare, func(i int) bool { return t.known[t.sampleNames[i]] }) {
		dropped = slices.DeleteFunc(t.bare, func(sample int) bool { return !words[sample] })
	}
	var out block.Ranges
	for _, sample := range dropped {
		out, t.plan.Annotation = out.Insert(block.Range{Start: int64(sample), End: int64(sample) + 1}), append(t.plan.Annotation, t.sampleNames[sample])
	}
	kept = block.Ranges{{End: int64(t.samples)}}.Minus(out)
	for _, h := range append(slices.Clip(t.held), t.headerIDs) {
		var cells []string
		for _, run := range kept {
			cells = append(cells, h.cells[run.Start:run.End]...)
		}
		h.cells = cells
	}
	return kept
}

// countHeld judges the columns of a table that has no features by its rows of numbers.
func (t *table) countHeld(words map[int]bool) {
	wordCounts := map[int]int{}
	for _, h := range t.held {
		if v, _ := t.variable(h); 2*v.NumericCells > len(h.cells) {
			t.bare = slices.DeleteFunc(t.bare, func(sample int) bool {
				kind := t.value([]byte(h.cells[sample])).kind
				if kind == word {
					wordCounts[sample]++
					words[sample] = wordCounts[sample] > 1 // a lone word is a typo
				}
				return kind == number
			})
		}
	}
}
