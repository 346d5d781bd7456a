package input

import (
	"strconv"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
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

func examples(items []string) string { return source.List(items, 3) }
