package job

import (
	"context"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method"
	"github.com/screend/screend/internal/stream"
)

// state is what a job carries into a pass, or has in the end. It never changes.
type state struct {
	pass   int
	stage  statepb.Stage
	census stream.Census // of the first pass, once that is over

	sigma       float64 // 0 until it is known
	sigmaSource pb.SigmaSource
	warnings    fault.Warnings // about the request

	// Selection holds the pass's query at every stage. Its fit has become the findings.
	method.Selection
	findings []finding
}

// start is the state of the first pass.
func (p *problem) start() *state {
	s := &state{pass: 1, warnings: p.warnings}
	switch o := p.options; {
	case p.spendsPassOnSigma(o):
		s.stage, s.Query = statepb.Stage_STAGE_SIGMA, &stream.Query{Vectors: [][]float64{p.y}, Lead: 1}
		p.askForSigma(s.Query)
	case p.estimatesSigma(o):
		p.askToSelect(s)
		p.askForSigma(s.Query)
	default:
		if s.sigma, s.sigmaSource = 1, pb.SigmaSource_SIGMA_SOURCE_FAMILY; o.Sigma != nil {
			s.sigma, s.sigmaSource = *o.Sigma, pb.SigmaSource_SIGMA_SOURCE_GIVEN
		}
		p.askToSelect(s)
	}
	p.seal(s.Query)
	return s
}

// advance takes the summary of a whole pass. The next state has no query if it is the last.
func (p *problem) advance(ctx context.Context, before *state, summary *stream.Summary) (*state, error) {
	s := new(*before)
	if s.pass == 1 {
		if err := p.takeStock(ctx, s, summary); err != nil {
			return nil, err
		}
	}
	if s.stage == statepb.Stage_STAGE_SIGMA {
		p.askToSelect(s)
	} else if err := p.selectAgain(ctx, s, summary); err != nil {
		return nil, err
	}
	if s.Query != nil {
		s.pass++
		p.seal(s.Query)
	}
	return s, nil
}

// takeStock notes what the first pass learned of the data as a whole.
func (p *problem) takeStock(ctx context.Context, s *state, summary *stream.Summary) (err error) {
	s.census = summary.Census
	if summary.Constant >= summary.Columns() {
		return fault.New(fault.NoAnswer, "all %d columns are constant once the intercept and covariates are taken out, "+
			"so there is nothing to select; check the matrix and its orientation", summary.Columns())
	}
	if p.estimatesSigma(p.options) {
		s.sigma, s.sigmaSource, err = p.estimateSigma(ctx, summary)
		p.warnOfCuts(s)
	}
	return err
}

func (p *problem) task(s *state) *method.Task {
	return &method.Task{
		Space: p.Space, Room: p.Room, Options: p.options,
		Response: p.selectionResponse(s.sigma), Sigma: s.sigma, Columns: s.census.Seen.Count(), Pass: s.pass,
	}
}

func (p *problem) askToSelect(s *state) {
	t := p.task(s)
	s.stage = statepb.Stage_STAGE_SELECT
	s.Query = &stream.Query{Vectors: [][]float64{t.Response}, Lead: 1, Rankings: []stream.Ranking{p.method.Ask(t)}}
}

// selectAgain gives the method a pass's answer, and the family any new fit.
func (p *problem) selectAgain(ctx context.Context, s *state, summary *stream.Summary) (err error) {
	var next *method.Selection
	t := p.task(s)
	if s.stage == statepb.Stage_STAGE_SELECT {
		next, err = p.method.Select(ctx, t, summary.Boards[0]) // any other boards were for σ
	} else {
		next, err = p.method.Refine(ctx, t, &s.Selection, summary)
	}
	if err == nil && next.Fit != nil {
		s.findings, err = p.findings(ctx, t, next)
	}
	if err != nil {
		return err
	}
	s.stage, s.Selection = statepb.Stage_STAGE_REFINE, *next
	s.Fit = nil
	return nil
}

func (p *problem) seal(q *stream.Query) {
	sigmaPass := p.spendsPassOnSigma(p.options)
	q.Space, q.Digest = p.Space, sigmaPass || !p.options.OnePass && !p.method.Single
	q.DigestSums = p.local && p.method.Steady && !sigmaPass
	q.Seal()
}

// restarted is the same pass, to be sent again from its first column.
func (s *state) restarted() *state {
	again := *s
	again.Query = s.Query.Reissued()
	return &again
}
