package input

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// mostNotes keeps hundreds of files from burying the result.
const mostNotes = 40

// notes are sentences for the user, each said once.
type notes []string

func (n *notes) add(format string, args ...any) {
	if note := strings.ToValidUTF8(fmt.Sprintf(format, args...), "\uFFFD"); !slices.Contains(*n, note) {
		*n = append(*n, note)
	}
}

// addFromFiles passes on what the readers had to say.
func (n *notes) addFromFiles(all []string) {
	var unique notes
	for _, note := range all {
		unique.add("%s", note)
	}
	*n = append(*n, unique[:min(len(unique), mostNotes)]...)
	if rest := len(unique) - mostNotes; rest > 0 {
		n.add("There are %d more notes on the files like those above.", rest)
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
