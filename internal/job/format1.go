package job

import (
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/stream"
)

// takeDraft fills a state from format 1, which kept the unfinished result and each coefficient's standard error over σ.
func (s *state) takeDraft(d *stream.Decoder, draft *pb.Result, spreads []float64) {
	if !d.Require(len(spreads) == len(draft.Coefficients), "the draft") {
		return
	}
	s.sigma, s.sigmaSource, s.K, s.Lambda = draft.Sigma, draft.SigmaSource, int(draft.GetK()), draft.Lambda
	s.warnings = fault.JoinWarnings(draft.Warnings, nil)
	for j, c := range draft.Coefficients {
		f := findingOf(c)
		f.StdError = s.sigma * spreads[j]
		if f.Centre, f.Unit = f.Estimate, f.StdError; c.RandomizedEstimate != nil {
			f.noise = (*c.RandomizedEstimate - f.Estimate) / f.StdError
		}
		s.findings = append(s.findings, f)
	}
}

// completeResult gives a result of format 1 the fields that it lacks.
func completeResult(r *pb.Result) {
	r.Family, r.Condition = max(r.Family, pb.Family_FAMILY_GAUSSIAN), max(r.Condition, pb.Condition_CONDITION_SET)
	_, r.WarningCodes = fault.JoinWarnings(r.Warnings, r.WarningCodes).Split()
}
