package plink

import (
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/format/text"
)

// missingCode is the number that PLINK's text files use for a missing value.
const missingCode = -9

// column gathers a phenotype or covariate, cell by cell.
type column struct {
	name  string
	cells []string
	lines []int
}

func (c *column) add(cell string, line int64) {
	if cell == "NONE" {
		cell = ""
	}
	c.cells, c.lines = append(c.cells, cell), append(c.lines, int(line))
}

// finish reads the cells as those of any table are read, and then PLINK's code.
func (c *column) finish(r source.Request, delimiter byte) (source.Variable, fault.Warnings, error) {
	v, notes, err := text.ReadColumn(r, delimiter, c.name, c.cells, c.lines)
	v.CaseControl = true
	if coded := v.Blank(missingCode); coded > 0 {
		notes.Add(fault.MissingCode, "%q in %q is -9 for %s, which PLINK's files use for a missing value.", c.name, r.Path, source.Plural(coded, "sample"))
	}
	return v, notes, err
}

// unquote removes the quotes that R puts around text.
func unquote(cell string) string {
	if len(cell) > 1 && cell[0] == '"' && cell[len(cell)-1] == '"' {
		return strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`)
	}
	return cell
}
