package wire

import (
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/screend/screend/internal/fault"
)

// TokenLine is a bearer token, and the words that follow it on its line.
type TokenLine struct {
	Number   int
	Token    string
	Settings []string
}

// ReadTokens reads each line that is neither empty nor a # comment. Its errors never show a token.
func ReadTokens(path string) ([]TokenLine, error) {
	text, err := os.ReadFile(path)
	if err == nil { // PowerShell writes UTF-16
		text, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	}
	if err != nil {
		return nil, fault.New(fault.InvalidOption, "cannot read the token file: %v", err)
	}
	var tokens []TokenLine
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n") {
		words := strings.Fields(line)
		if len(words) == 0 || words[0][0] == '#' {
			continue
		}
		if strings.ContainsFunc(words[0], func(r rune) bool { return r <= ' ' || r > '~' }) {
			return nil, fault.New(fault.InvalidOption, "line %d of %q is not a token; use printable ASCII without spaces", i+1, path)
		}
		tokens = append(tokens, TokenLine{i + 1, words[0], words[1:]})
	}
	if len(tokens) == 0 {
		return nil, fault.New(fault.InvalidOption, "%q holds no token; write one on a line, such as the output of `openssl rand -hex 32`", path)
	}
	return tokens, nil
}
