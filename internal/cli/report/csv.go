package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"strings"
	"unicode"

	pb "github.com/screend/screend/gen/screend/v1"
)

var csvHeader = []string{
	"index", "name", "score", "estimate", "std_error", "p_value", "ci_lower", "ci_upper", "v_lower", "v_upper",
	"naive_p_value", "naive_lower", "naive_upper", "adjusted_estimate", "randomized_estimate",
	"duplicate_count", "duplicates", "chromosome", "position", "counted_allele", "other_allele", "v_mirror", "kind",
}

// CSV writes a row for each coefficient and then each contrast, under a header that is always the same.
func CSV(w io.Writer, r *pb.Result) error {
	rows := [][]string{csvHeader}
	for _, c := range r.Coefficients {
		rows = append(rows, csvRow(c, "column"))
	}
	for _, c := range r.Contrasts {
		rows = append(rows, csvRow(c, "contrast"))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func csvRow(c *pb.Coefficient, kind string) []string {
	row := []string{fmt.Sprint(c.Index), inert(c.Name)}
	for _, v := range []*float64{
		&c.Score, &c.Estimate, &c.StdError, &c.PValue, &c.CiLower, &c.CiUpper, &c.VLower, &c.VUpper,
		&c.NaivePValue, &c.NaiveLower, &c.NaiveUpper, c.AdjustedEstimate, c.RandomizedEstimate,
	} {
		row = append(row, optional(v))
	}
	var twins []string
	for _, twin := range c.Duplicates {
		twins = append(twins, twin.Name)
	}
	row = append(row, fmt.Sprint(c.DuplicateCount), inert(strings.Join(twins, "|")))
	if v := c.Variant; v != nil {
		row = append(row, inert(v.Chromosome), fmt.Sprint(v.Position), inert(v.CountedAllele), inert(v.OtherAllele))
	} else {
		row = append(row, "", "", "", "")
	}
	return append(row, optional(c.VMirror), kind)
}

func optional(v *float64) string {
	if v == nil {
		return ""
	}
	return full(*v)
}

// inert puts an apostrophe wherever a spreadsheet could start a formula: at the
// start of the text, and after a comma or semicolon, since a spreadsheet that
// expects the other separator ignores our quotes.
func inert(text string) string {
	var out strings.Builder
	atStart := true
	for _, r := range Escape(text) {
		if atStart && strings.ContainsRune("=+-@＝＋－＠", r) {
			out.WriteByte('\'')
		}
		out.WriteRune(r)
		atStart = r == ';' || r == ',' || atStart && (r == '"' || unicode.IsSpace(r))
	}
	return out.String()
}
