package headers

import (
	"slices"
	"strings"
)

// Find gives the layout that a header starts as, with only the columns that this header has, or nil.
func Find(header []string, isText func(column int) bool) *Layout {
	rowNames := []Column{}
	if len(header) > 0 && header[0] == "" { // as R and pandas add them
		rowNames = append(rowNames, Column{})
	}
	for _, layout := range layouts {
		if layout.Header = fit(rowNames, layout.Header, header, isText); layout.Header != nil {
			return &layout
		}
	}
	return nil
}

func fit(present, columns []Column, header []string, isText func(column int) bool) []Column {
	for _, c := range columns {
		spellings, at := strings.Split(c.Spellings, "|"), len(present)
		fits := at < len(header) && slices.ContainsFunc(spellings, func(spelling string) bool {
			return spelling != "" && strings.EqualFold(spelling, strings.TrimPrefix(header[at], "#")) || spelling == "*" && isText(at)
		})
		if fits {
			present = append(present, c)
		} else if !slices.Contains(spellings, "") {
			return nil
		}
	}
	return present
}

// At describes a column. The layout may be nil.
func (l *Layout) At(column int) Column {
	if l == nil || column >= len(l.Header) {
		return Column{}
	}
	return l.Header[column]
}

// IsCounterSummary is true of the rows in which htseq-count and STAR sum up the reads that fell in no gene.
func IsCounterSummary(name string) bool {
	switch name {
	case "N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous",
		"no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique":
		return true
	}
	return strings.HasPrefix(name, "__")
}
