package text

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/screend/screend/internal/fault"
)

// text makes a name, id or category from a cell, in composed UTF-8 so that
// the same word from two systems is equal.
func (r *reader) text(raw string, line int) (string, error) {
	text := guessText(raw)
	if utf8.ValidString(raw) {
		return text, nil
	}
	if r.encoding != nil {
		return "", r.failAt(line, ": %s is not in %s; correct it, or name the encoding that it is in", show(raw), r.Text.Encoding)
	}
	if !looksWestern(raw) {
		return "", r.failAt(line, ": %s is not UTF-8; give the file's `encoding`, such as windows-1251, gbk or shift_jis", show(raw))
	}
	if !r.guessedEncoding {
		r.guessedEncoding = true
		r.note(fault.TextEncoding, "line %d is not UTF-8 and was read as Windows-1252 (%s); if that is wrong, give `encoding`", line, show(text))
	}
	return text, nil
}

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// looksWestern tells accented letters, which come one or two at a time, from other scripts.
func looksWestern(raw string) bool {
	run := 0
	for i := range len(raw) {
		if run++; raw[i] < utf8.RuneSelf {
			run = 0
		}
		if run > 2 || strings.IndexByte("\x81\x8d\x8f\x90\x9d", raw[i]) >= 0 {
			return false
		}
	}
	return true
}

// guessText is reader.text without its checks.
func guessText(raw string) string {
	if isASCII(raw) {
		return raw
	}
	if !utf8.ValidString(raw) {
		raw = mend(raw)
	}
	return norm.NFC.String(strings.Trim(raw, " \u00a0\u200b\u3000\ufeff"))
}

// mend reads each byte that is not UTF-8 as Windows-1252, since edited files mix the two.
func mend(raw string) string {
	var mended strings.Builder
	for at, letter := range raw {
		if letter == utf8.RuneError && !strings.HasPrefix(raw[at:], "\ufffd") {
			letter = charmap.Windows1252.DecodeByte(raw[at])
		}
		mended.WriteRune(letter)
	}
	return mended.String()
}
