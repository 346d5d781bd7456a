package main

import (
	"fmt"
	"strings"
)

// replaceSection puts text between the page's two markers of that name.
func replaceSection(page, name, text string) (string, error) {
	begin, end := "<!-- begin "+name+" -->", "<!-- end "+name+" -->"
	before, rest, _ := strings.Cut(page, begin)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return "", fmt.Errorf("the markers %s and %s are missing", begin, end)
	}
	return before + begin + "\n\n" + strings.TrimSpace(text) + "\n\n" + end + after, nil
}

// table is Markdown rows, the first of them the header.
type table [][]string

func (t table) String() string {
	var text strings.Builder
	for i, row := range t {
		text.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if i == 0 {
			text.WriteString("|---|" + strings.Repeat("--:|", len(row)-1) + "\n")
		}
	}
	return text.String()
}

func row(label, format string, values ...float64) []string {
	cells := []string{label}
	for _, value := range values {
		cells = append(cells, fmt.Sprintf(format, value))
	}
	return cells
}
