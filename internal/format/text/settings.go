package text

import (
	"math"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// settings are the user's choices. Zero values are left to be detected.
type settings struct {
	chosenDelimiter delimiter
	decimal         byte
	encoding        encoding.Encoding
	// missing is the user's words for a missing value. Those of a known layout may be categories too.
	missing, unclear []string
}

// value reads a cell.
func (s *settings) value(text []byte) value {
	v := readValue(text, s.decimal)
	switch {
	case v.kind == blank || v.kind == number && !math.IsInf(v.number, 0):
	case slices.Contains(s.missing, string(text)):
		return value{number: math.NaN(), kind: missing}
	case slices.Contains(s.unclear, string(text)):
		v.kind = unclear
	}
	return v
}

// orDelimiter ends the advice on a line that does not split as it should.
func (r *reader) orDelimiter() string {
	return source.If(r.Text.Delimiter == "", ", or if the split is wrong, give `delimiter`")
}

// CheckOptions refuses what Open would, without a file.
func CheckOptions(options source.TextOptions) error {
	_, err := parseSettings(options)
	return err
}

func parseSettings(options source.TextOptions) (settings, error) {
	s := settings{chosenDelimiter: delimiterNamed(options.Delimiter), encoding: encodingNamed(options.Encoding)}
	switch strings.ToLower(options.Decimal) {
	case ".", "point", "dot", "period":
		s.decimal = '.'
	case ",", "comma":
		s.decimal = ','
	}
	switch {
	case options.Delimiter != "" && s.chosenDelimiter == 0:
		return s, fault.New(fault.InvalidOption,
			"`delimiter` %q is not known; use comma, semicolon, tab, space or one punctuation mark", options.Delimiter)
	case options.Decimal != "" && s.decimal == 0:
		return s, fault.New(fault.InvalidOption, "`decimal` %q is not known; use point or comma", options.Decimal)
	case options.Encoding != "" && s.encoding == nil:
		return s, fault.New(fault.InvalidOption,
			"`encoding` %q is not known; use a name such as utf-8, utf-16le, windows-1252, gbk or shift_jis", options.Encoding)
	}
	return s, nil
}

func delimiterNamed(name string) delimiter {
	switch strings.ToLower(name) {
	case "comma":
		return ','
	case "semicolon":
		return ';'
	case "tab", `\t`, "\t":
		return '\t'
	case "space", "spaces", "whitespace", " ":
		return spaces
	}
	if len(name) == 1 && strings.ContainsAny(name, ",;|:!$%&*/=@^~") {
		return delimiter(name[0])
	}
	return 0
}

var encodingAliases = map[string]string{
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874",
	"latin-1": "latin1", "utf16": "utf-16", "utf-8-sig": "utf-8", "macroman": "macintosh",
}

func encodingNamed(name string) encoding.Encoding {
	name = strings.ToLower(name)
	if alias, ok := encodingAliases[name]; ok {
		name = alias
	}
	if e, err := htmlindex.Get(name); err == nil && e != encoding.Replacement {
		return e
	}
	if e, err := ianaindex.IANA.Encoding(name); err == nil {
		return e
	}
	return nil
}
