package plink

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/screend/screend/internal/fault"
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
	c.Numbers, c.Text, c.Lines = append(c.Numbers, number), append(c.Text, cell), append(c.Lines, int(line))
}

func isMissing(cell string) bool {
	return cell == "NONE" || slices.Contains([]string{"", ".", "na", "n/a", "#n/a", "<na>", "null"}, strings.ToLower(cell))
}

func (c *column) allZeroOrMissing() bool {
	return c.FirstText == "" && !slices.ContainsFunc(c.Numbers, func(x float64) bool { return x != 0 && !math.IsNaN(x) })
}

// finish returns the variable, and a note on how its cells were read.
func (c *column) finish(path string) (v source.Variable, notes fault.Warnings) {
	v = c.Variable
	if c.coded > 0 {
		notes.Add(fault.MissingCode, "%q in %q is -9 for %s, which PLINK's files use for a missing value.", c.Name, path, samples(c.coded))
	}
	if v.CaseControl = true; v.FirstText != "" {
		v.Numbers = nil
	}
	return v, notes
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
