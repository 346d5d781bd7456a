package source

import (
	"encoding/csv"
	"fmt"
	"strings"
)

// List quotes the first few items for a message, cut to a readable length.
func List(items []string, most int) string {
	var quoted []string
	for _, item := range items[:min(len(items), most)] {
		quoted = append(quoted, fmt.Sprintf("%.60q", item))
	}
	if len(items) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(quoted, ", ")
}

// Advise spells an option with names for its value, ready to be copied.
func Advise(option string, names ...string) string {
	const most = 200
	var line strings.Builder
	w := csv.NewWriter(&line)
	_ = w.Write(names[:min(len(names), most)])
	w.Flush()
	advice := fmt.Sprintf("`%s` %q", option, strings.TrimSuffix(line.String(), "\n"))
	if len(names) > most {
		advice += " and the like (a * in a name stands for any text)"
	}
	return advice
}

// If gives advice only where it can work.
func If(works bool, advice string) string {
	if works {
		return advice
	}
	return ""
}

// Plural counts things, as in "1 row" and "2 rows".
func Plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
