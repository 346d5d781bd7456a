package fault

import (
	"fmt"
	"strings"
)

// mark stands on both sides of an option that a message names, as in `sigma` or
// `method=screen-lasso`. Each front end spells the option its own way.
const mark = '`'

// sentence formats a message. A mark within quotes is the user's text, and is escaped.
func sentence(format string, args ...any) string {
	var out strings.Builder
	var quoted, escaped bool
	for _, b := range []byte(fmt.Sprintf(format, args...)) {
		if quoted && b == mark {
			out.WriteString(`\x60`)
		} else {
			out.WriteByte(b)
		}
		quoted = quoted != (b == '"' && !escaped)
		escaped = quoted && b == '\\' && !escaped
	}
	return out.String()
}

// Spell replaces each option that a message names. One for which spell gives "" stays as it is.
func Spell(message string, spell func(option, value string) string) string {
	var out strings.Builder
	for {
		before, rest, opened := strings.Cut(message, string(mark))
		named, after, closed := strings.Cut(rest, string(mark))
		if !opened || !closed {
			return out.String() + message
		}
		option, value, _ := strings.Cut(named, "=")
		if spelled := spell(option, value); spelled != "" {
			out.WriteString(before + spelled)
			message = after
		} else {
			out.WriteString(before + string(mark))
			message = rest
		}
	}
}
