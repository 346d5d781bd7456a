package input

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/screend/screend/internal/fault"
)

// mostNotes keeps hundreds of files from burying the result.
const mostNotes = 40

// fromFiles passes on what the readers had to say.
func fromFiles(notes *fault.Warnings, all fault.Warnings) {
	notes.Extend(all[:min(len(all), mostNotes)]...)
	if rest := len(all) - mostNotes; rest > 0 {
		notes.Add(fault.MoreNotes, "There are %d more notes on the files like those above.", rest)
	}
}

func describe(path string) string {
	if path == standardInput {
		return "standard input"
	}
	return strconv.Quote(path)
}

func examples(items []string) string { return list(items, 3) }

// list quotes the first few items, cut to a readable length.
func list(items []string, most int) string {
	var quoted []string
	for _, item := range items[:min(len(items), most)] {
		quoted = append(quoted, fmt.Sprintf("%.60q", item))
	}
	if len(items) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(quoted, ", ")
}
