package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	pb "github.com/screend/screend/gen/screend/v1"
)

// contrasts adds one each time the flag is given.
func contrasts(field *[]*pb.Contrast) parsed {
	return parsed{"terms", func(text string) error {
		contrast, err := parseContrast(text)
		if err == nil {
			*field = append(*field, contrast)
		}
		return err
	}}
}

// parseContrast reads a=1,b=-1. As in a list of names, commas within double quotes are text, and "" there is a quote.
func parseContrast(text string) (*pb.Contrast, error) {
	if !utf8.ValidString(text) {
		return nil, errors.New("give it in UTF-8")
	}
	contrast := &pb.Contrast{Name: text}
	for rest, more := text, true; more; {
		var term string
		var err error
		if term, rest, more, err = cutTerm(rest); err != nil {
			return nil, err
		}
		equals := strings.LastIndexByte(term, '=')
		weight, err := strconv.ParseFloat(strings.TrimSpace(term[equals+1:]), 64)
		if equals < 0 || err != nil {
			return nil, fmt.Errorf("the term %.60q is not NAME=NUMBER; write them as in a=1,b=-0.5, with a name that has a comma in double quotes", term)
		}
		contrast.Terms = append(contrast.Terms, &pb.ContrastTerm{Column: term[:equals], Weight: weight})
	}
	return contrast, nil
}

// cutTerm unquotes the first term. Spaces around a name count only within quotes.
func cutTerm(text string) (term, rest string, more bool, err error) {
	text, quoted := strings.CutPrefix(strings.TrimLeft(text, " "), `"`)
	for quoted {
		part, after, closed := strings.Cut(text, `"`)
		if !closed {
			return "", "", false, errors.New("a quote is not closed")
		}
		term += part
		if text, quoted = strings.CutPrefix(after, `"`); quoted {
			term += `"`
		}
	}
	tail, rest, more := strings.Cut(text, ",")
	if equals := strings.LastIndexByte(tail, '='); equals >= 0 {
		tail = strings.TrimRight(tail[:equals], " ") + tail[equals:]
	}
	return term + tail, rest, more, nil
}
