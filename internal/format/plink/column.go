package plink

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/source"
)

// MissingCode is the number that PLINK's text files use for a missing value.
const MissingCode = -9

// column gathers a phenotype or covariate, cell by cell.
type column struct {
	source.Variable
	missing, coded int // all missing cells, and those written as MissingCode
}

func (c *column) add(cell string, line int64, decimalComma bool) {
	spelled := strings.Replace(cell, "\u2212", "-", 1)
	if decimalComma && !strings.Contains(cell, ".") {
		spelled = strings.Replace(spelled, ",", ".", 1)
	}
	number, ok := layout.ParseCell(spelled)
	switch {
	case number == MissingCode:
		c.coded++
		fallthrough
	case ok && math.IsNaN(number), !ok && isMissing(cell):
		c.missing++
		number, cell = math.NaN(), ""
	case ok:
		c.NumericCells++
	case c.FirstText == "":
		c.FirstText, c.FirstTextAt = cell, fmt.Sprintf("line %d", line)
	}
	c.Numbers, c.Text = append(c.Numbers, number), append(c.Text, cell)
}

func isMissing(cell string) bool {
	return cell == "NONE" || slices.Contains([]string{"", ".", "na", "n/a", "#n/a", "<na>", "null"}, strings.ToLower(cell))
}

func (c *column) allZeroOrMissing() bool {
	return c.FirstText == "" && !slices.ContainsFunc(c.Numbers, func(x float64) bool { return x != 0 && !math.IsNaN(x) })
}

// finish returns the variable, and notes on how its cells were read. Only a
// phenotype can be case/control: in a covariate, 0 is a value.
func (c *column) finish(path string, phenotype bool) (v source.Variable, notes []string) {
	v = c.Variable
	subject := fmt.Sprintf("%q in %q", c.Name, path)
	if c.coded > 0 {
		notes = append(notes, fmt.Sprintf("%s is -9 for %s, which PLINK's files use for a missing value.", subject, samples(c.coded)))
	}
	if v.FirstText != "" {
		v.Numbers = nil
	} else if phenotype {
		if coding := codeCases(&v); coding != "" {
			notes = append(notes, subject+" "+coding)
		}
	}
	return v, notes
}

// codeCases turns PLINK's case/control coding into 0 and 1, and says what it did.
// PLINK would take every control of a 0/1 phenotype for missing; here they are kept.
func codeCases(v *source.Variable) string {
	var count [3]int
	for _, x := range v.Numbers {
		switch {
		case x == 0 || x == 1 || x == 2:
			count[int(x)]++
		case !math.IsNaN(x):
			return ""
		}
	}
	switch {
	case count[0] > 0 && count[1] > 0 && count[2] == 0:
		return fmt.Sprintf("holds only 0 and 1, so 0 is read as a control (%s) and not, as PLINK would, as missing.", samples(count[0]))
	case count[1] == 0 || count[2] == 0:
		return ""
	}
	for i, x := range v.Numbers {
		if x > 0 {
			v.Numbers[i], v.Text[i] = x-1, strconv.Itoa(int(x-1))
		} else {
			v.Numbers[i], v.Text[i] = math.NaN(), ""
		}
	}
	v.NumericCells -= count[0]
	note := fmt.Sprintf("is case/control: 1 (control, %s) is coded 0 and 2 (case, %s) is coded 1.", samples(count[1]), samples(count[2]))
	if count[0] > 0 {
		note += fmt.Sprintf(" As in PLINK, 0 (%s) is missing; if it is a value, give the response in a CSV file with an IID column and no FID.", samples(count[0]))
	}
	return note
}

func samples(count int) string {
	if count == 1 {
		return "1 sample"
	}
	return fmt.Sprintf("%d samples", count)
}

// unquote removes the quotes that R puts around text.
func unquote(cell string) string {
	if len(cell) > 1 && cell[0] == '"' && cell[len(cell)-1] == '"' {
		return strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`)
	}
	return cell
}
