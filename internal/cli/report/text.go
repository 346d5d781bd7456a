// Package report writes results and jobs as a table, JSON or CSV.
package report

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// lineWidth is where prose is wrapped.
const lineWidth = 100

// Escape makes users' text inert on a terminal: control, bidirectional and other
// invisible characters, and bytes that are not UTF-8, are spelled out as in Go.
func Escape(text string) string {
	var out strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if unicode.IsGraphic(r) && (r != utf8.RuneError || size > 1) {
			out.WriteRune(r)
		} else {
			quoted := strconv.Quote(text[:size])
			out.WriteString(quoted[1 : len(quoted)-1])
		}
		text = text[size:]
	}
	return out.String()
}

// Width is the number of terminal cells that escaped text takes.
func Width(text string) int {
	cells := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		default:
			cells++
		}
	}
	return cells
}

// wrap breaks text at spaces. The first line follows the label, and the rest are indented as far.
func wrap(label, text string) string {
	var out strings.Builder
	out.WriteString(label)
	indent := Width(label)
	used := indent
	for i, word := range strings.Split(text, " ") {
		switch {
		case i == 0:
		case used+1+Width(word) > lineWidth:
			out.WriteString("\n" + spaces(indent))
			used = indent
		default:
			out.WriteByte(' ')
			used++
		}
		out.WriteString(word)
		used += Width(word)
	}
	return out.String() + "\n"
}

// Capitalized starts our own words with a capital.
func Capitalized(words string) string { return strings.ToUpper(words[:1]) + words[1:] }

func spaces(count int) string { return strings.Repeat(" ", max(count, 0)) }
