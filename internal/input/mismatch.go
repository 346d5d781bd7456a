package input

import (
	"fmt"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// mismatch explains ids that do not match, with the likeliest cure.
func (t *table) mismatch(data roster, common int) error {
	dataKeys, tableKeys := data.keys(t.roster), t.keys(data)
	problem := "no sample ids match"
	if common > 0 {
		problem = fmt.Sprintf("only %d of the sample ids match", common)
	}
	return fault.New(fault.InvalidData, "%s: %s has %s, and %s has %s; %s",
		problem, describe(data.path), examples(dataKeys), describe(t.path), examples(tableKeys), t.cure(data, common))
}

func (t *table) cure(data roster, common int) string {
	if column := t.columnMatching(data); column != "" {
		return fmt.Sprintf("the column %q does match, so give `id` %[1]q", column)
	}
	dataKeys, tableKeys := data.keys(t.roster), t.keys(data)
	if cure := source.SpellAlike(without(dataKeys, tableKeys), without(tableKeys, dataKeys), describe(data.path), describe(t.path)); cure != "" {
		return cure
	}
	if t.guessed && t.response == "" && shared(t.names(), data.ids) > 1 {
		return "if its rows are the covariates, give " + source.Advise("covariates", t.ids...)
	}
	if !data.inRows && data.features != nil {
		header := data.features()
		if shared(header, t.ids) > 0 {
			return "its header has some of them, so if each row is a feature, give `features_in_rows`"
		}
		if cure := source.SpellAlike(header, t.ids, describe(data.path), describe(t.path)); cure != "" {
			return "the samples seem to be in the header: " + cure
		}
	}
	likely := t.kind == likelyIDs
	return "use the same ids in both" +
		source.If(likely && common > 0 && !t.idGiven, fmt.Sprintf(", or give `id` %q if that column does hold ids", t.column)) +
		source.If(likely && data.count == t.count, ", or give "+source.Advise("exclude", t.column)+" to match rows by position")
}

// columnMatching names a spare column of the table that holds most of the data's ids.
func (t *table) columnMatching(data roster) string {
	if data.kind != realIDs {
		return ""
	}
	for _, v := range t.columns {
		if (!t.has(v.Name) || t.guessed && t.response == "") && mostlyShared(asIDs(v), data.ids) {
			return v.Name
		}
	}
	return ""
}
