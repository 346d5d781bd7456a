package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
)

const (
	// minNameWidth is the room that names get even when the numbers fill the line.
	minNameWidth = 16
	// mostHits is how many of a threshold's columns people are shown. Unlike k, their number was nobody's choice.
	mostHits = 50
)

// Table writes a result for people. Its warnings are the caller's to show.
func Table(w io.Writer, r *pb.Result, model Model) error {
	sections := []string{wrap("", Headline(r)+".")}
	if shown := Shown(r); len(shown) > 0 {
		if len(shown) < len(r.Coefficients) {
			sections[0] += fmt.Sprintf("The strongest %d are shown; --format csv or json gives all.\n", len(shown))
		}
		names := Names(r.Coefficients)[:len(shown)]
		sections = append(sections, coefficientTable(r, shown, names), variantTable(shown, names), duplicateList(shown, names))
	}
	sections = slices.DeleteFunc(append(sections, legend(r, model)), func(s string) bool { return s == "" })
	_, err := io.WriteString(w, strings.Join(sections, "\n"))
	return err
}

// Shown is the coefficients that a table has.
func Shown(r *pb.Result) []*pb.Coefficient {
	if r.Threshold == nil {
		return r.Coefficients
	}
	return r.Coefficients[:min(len(r.Coefficients), mostHits)]
}

// Names gives the escaped name of each coefficient, with its index where names repeat.
func Names(coefficients []*pb.Coefficient) []string {
	uses := map[string]int{}
	for _, c := range coefficients {
		uses[c.Name]++
	}
	names := make([]string, len(coefficients))
	for i, c := range coefficients {
		names[i] = Escape(c.Name)
		if uses[c.Name] > 1 {
			names[i] += fmt.Sprintf(" (#%d)", c.Index)
		}
	}
	return names
}

// coefficientTable has the contrasts too, under a header of their own.
func coefficientTable(r *pb.Result, shown []*pb.Coefficient, names []string) string {
	rows, names, terms := slices.Concat(shown, r.Contrasts), slices.Concat(names, Names(r.Contrasts)), TermsOf(r)
	var exact, naive [][2]string
	figures := make([]Figures, len(rows))
	for i, c := range rows {
		f := terms.Round(c)
		figures[i] = f
		exact, naive = append(exact, [2]string{f.Lower, f.Upper}), append(naive, [2]string{f.NaiveLower, f.NaiveUpper})
	}
	exactCells, naiveCells := intervalCells(exact), intervalCells(naive)

	var g grid
	header := func(kind string) {
		interval := Percent(r.Level) + " interval"
		g.add(kind, estimateLabel(r), "|", "Adjusted", interval, "p-value", "|", interval, "p-value")
	}
	header("Column")
	for i, c := range rows {
		if i == len(shown) {
			g.add("")
			header("Contrast")
		}
		g.add(names[i], figures[i].Estimate, "|", figures[i].Adjusted, exactCells[i], pValue(c.PValue),
			"|", naiveCells[i], pValue(c.NaivePValue))
	}
	g.firstWidth = max(minNameWidth, lineWidth-gap-g.span(1, 9))
	return fmt.Sprintf("%s|  %-*s  |  %s\n%s", spaces(g.span(0, 2)+gap),
		g.span(3, 6), "Allowing for selection", "Naive, ignoring it", g.String())
}

func estimateLabel(r *pb.Result) string { return Capitalized(cmp.Or(TermsOf(r).Ratio, "estimate")) }

// intervalCells lines the ends up on the word between them.
func intervalCells(ends [][2]string) []string {
	upperWidth := 0
	for _, e := range ends {
		upperWidth = max(upperWidth, len(e[1]))
	}
	cells := make([]string, len(ends))
	for i, e := range ends {
		cells[i] = fmt.Sprintf("%s to %-*s", e[0], upperWidth, e[1])
	}
	return cells
}

func variantTable(shown []*pb.Coefficient, names []string) string {
	g := grid{firstWidth: lineWidth / 2}
	g.add("Variant", "Chromosome", "Position", "Counted allele", "Other allele")
	for i, c := range shown {
		if v := c.Variant; v != nil {
			g.add(names[i], Escape(v.Chromosome), fmt.Sprint(v.Position), Escape(v.CountedAllele), Escape(v.OtherAllele))
		}
	}
	if len(g.rows) == 1 {
		return ""
	}
	return g.String()
}

func duplicateList(shown []*pb.Coefficient, names []string) string {
	var out strings.Builder
	for i, c := range shown {
		if c.DuplicateCount == 0 {
			continue
		}
		var twins []string
		for _, twin := range c.Duplicates {
			twins = append(twins, Escape(twin.Name))
		}
		if rest := c.DuplicateCount - int64(len(twins)); rest > 0 {
			twins = append(twins, "and "+Grouped(rest)+" more")
		}
		out.WriteString(wrap("  ", names[i]+" also stands for "+strings.Join(twins, ", ")))
	}
	if out.Len() == 0 {
		return ""
	}
	return "Duplicates, which these data cannot tell from the selected column:\n" + out.String()
}
