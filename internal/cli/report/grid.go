package report

import "strings"

const gap = 2

// grid is rows of escaped cells: the first column flush left, the others flush right.
type grid struct {
	rows [][]string
	// firstWidth, if set, bounds the first column. A longer cell gets a line to itself.
	firstWidth int
}

func (g *grid) add(cells ...string) { g.rows = append(g.rows, cells) }

func (g *grid) widths() []int {
	widths := make([]int, len(g.rows[0]))
	for _, row := range g.rows {
		for i, cell := range row {
			if cells := Width(cell); i > 0 || g.firstWidth == 0 || cells <= g.firstWidth {
				widths[i] = max(widths[i], cells)
			}
		}
	}
	return widths
}

// span is the width of the columns from one up to another, with the gaps between them.
func (g *grid) span(from, to int) int {
	total := -gap
	for _, cells := range g.widths()[from:to] {
		total += cells + gap
	}
	return total
}

func (g *grid) String() string {
	var out strings.Builder
	widths := g.widths()
	for _, row := range g.rows {
		out.WriteString(row[0])
		if cells := Width(row[0]); cells > widths[0] {
			out.WriteString("\n" + spaces(widths[0]))
		} else if len(row) > 1 {
			out.WriteString(spaces(widths[0] - cells))
		}
		for i, cell := range row[1:] {
			out.WriteString(spaces(gap+widths[i+1]-Width(cell)) + cell)
		}
		out.WriteByte('\n')
	}
	return out.String()
}
