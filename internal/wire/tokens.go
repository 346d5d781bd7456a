package wire

import (
	"os"
	"strings"

	"github.com/screend/screend/internal/fault"
)

// ReadTokens reads one bearer token from each line that is neither empty nor a
// # comment. Its errors never show a token.
func ReadTokens(path string) ([]string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.New(fault.InvalidOption, "cannot read the token file: %v", err)
	}
	var tokens []string
	for i, line := range strings.Split(strings.TrimPrefix(string(text), "\ufeff"), "\n") {
		token := strings.TrimSpace(line)
		if token == "" || token[0] == '#' {
			continue
		}
		if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
			return nil, fault.New(fault.InvalidOption, "line %d of %q is not a token; use printable ASCII without spaces", i+1, path)
		}
		tokens = append(tokens, token)
	}
	if len(tokens) == 0 {
		return nil, fault.New(fault.InvalidOption, "%q holds no token; write one on a line, such as the output of `openssl rand -hex 32`", path)
	}
	return tokens, nil
}
