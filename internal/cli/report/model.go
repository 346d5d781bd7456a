package report

import (
	"fmt"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
)

// Model is what was fitted, which a result does not record. Any of it may be unknown.
type Model struct {
	Response string
	// ResponseFile is ready to print.
	ResponseFile   string
	Covariates     []string
	Weights, Event string
	Options        *pb.Options
}

func (m Model) describe(weighted bool) string {
	var sentences []string
	if m.Response != "" {
		sentences = append(sentences, fmt.Sprintf("The response is %.60q in %s, with %s.", m.Response, m.ResponseFile, m.covariates()))
	}
	if m.Event != "" {
		sentences = append(sentences, fmt.Sprintf("The event is %.60q.", m.Event))
	}
	if m.Weights != "" {
		sentences = append(sentences, fmt.Sprintf("Samples are weighted by %.60q.", m.Weights))
	} else if weighted {
		sentences = append(sentences, "Samples are weighted.")
	}
	if m.Options.GetNoIntercept() {
		sentences = append(sentences, "There is no intercept.")
	}
	if m.Options.GetNoStandardize() {
		sentences = append(sentences, "Columns were not standardized for selection.")
	}
	return strings.Join(sentences, " ")
}

func (m Model) covariates() string {
	quoted := make([]string, len(m.Covariates))
	for i, name := range m.Covariates {
		quoted[i] = fmt.Sprintf("%.60q", name)
	}
	switch len(quoted) {
	case 0:
		return "no covariates"
	case 1:
		return "the covariate " + quoted[0]
	default:
		return "the covariates " + strings.Join(quoted, ", ")
	}
}
