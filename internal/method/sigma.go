package method

import (
	"math"
	"slices"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/noise"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// halvingSeed fixes the shuffle that splits the samples. It is documented and must never change.
const halvingSeed = 2012

// askForSigma adds the rankings that σ needs to the first pass, which does not yet
// know which estimate applies. One board holds every column if there are few, and
// the last two hold each half's best.
func (p *Problem) askForSigma(q *stream.Query) {
	if len(q.Rankings) == 0 || q.Rankings[0].Keep < p.fullFit {
		q.Rankings = append(q.Rankings, stream.NewRanking(max(1, p.fullFit), linalg.Norm(p.y), stream.Term{Factor: 1}))
	}
	if p.perHalf == 0 {
		return
	}
	for _, half := range p.halves() {
		own := slices.Clone(p.y)
		half.Residual(own)
		q.Rankings = append(q.Rankings, stream.NewRanking(p.perHalf, linalg.Norm(own), stream.Term{Vector: q.Lead, Factor: 1}))
		q.Vectors, q.Lead = append(q.Vectors, own), q.Lead+1
	}
}

// halves splits the kept samples in two, each with its own adjustment for Z.
func (p *Problem) halves() [2]*adjust.Design {
	keeps := [2][]bool{make([]bool, p.Samples()), make([]bool, p.Samples())}
	var samples []int
	for sample, kept := range p.Keep() {
		if kept {
			samples = append(samples, sample)
		}
	}
	for place, i := range noise.Shuffle(halvingSeed, len(samples)) {
		keeps[min(1, place/max(1, len(samples)/2))][samples[i]] = true
	}
	var halves [2]*adjust.Design
	for i, keep := range keeps {
		halves[i], _ = adjust.NewDesign(keep, p.Intercept(), covariateValues(p.Request))
	}
	return halves
}

// residuals is a residual sum of squares with its degrees of freedom.
type residuals struct {
	squares float64
	freedom int
}

func (s *step) estimateSigma(summary *stream.Summary) error {
	var pooled residuals
	var err error
	if whole := slices.IndexFunc(summary.Boards, func(b topk.Board) bool { return b.Rest.Empty() }); summary.Columns() <= int64(s.fullFit) && whole >= 0 {
		s.draft.SigmaSource = pb.SigmaSource_SIGMA_SOURCE_FULL_FIT
		err = s.refit(&pooled, s.Design, summary.Boards[whole].Best)
	} else {
		s.draft.SigmaSource = pb.SigmaSource_SIGMA_SOURCE_REFITTED_CV
		err = s.crossValidate(&pooled, summary.Boards)
	}
	switch {
	case err != nil:
		return err
	case pooled.freedom < 1:
		return fault.New(fault.NoAnswer, "%d usable samples are too few to estimate sigma; give `sigma`", s.Kept())
	case math.Sqrt(pooled.squares) <= negligible*linalg.Norm(s.y):
		return fault.New(fault.NoAnswer, "the columns fit the response exactly, which leaves no noise to estimate sigma from; "+
			"`exclude` any copy of the response, or give `sigma`")
	}
	s.draft.Sigma = math.Sqrt(pooled.squares / float64(pooled.freedom))
	return nil
}

// crossValidate refits each half's best columns on the other half (Fan, Guo and Hao 2012).
func (s *step) crossValidate(pooled *residuals, boards []topk.Board) error {
	if s.Kept() < 2 {
		return nil
	}
	for i, half := range s.halves() {
		var screened []*topk.Contender
		if s.perHalf > 0 {
			screened = boards[len(boards)-1-i].Best
		}
		if err := s.refit(pooled, half, screened); err != nil {
			return err
		}
	}
	return nil
}

// refit adds the residuals of y on Z and some columns, over a design's samples.
func (s *step) refit(pooled *residuals, design *adjust.Design, columns []*topk.Contender) error {
	columns = slices.SortedFunc(slices.Values(columns), topk.ByIndex)
	within := func(v []float64) []float64 {
		design.Residual(v)
		return slices.Clone(compact(v, design.Keep()))
	}
	var qr linalg.QR
	if _, err := qr.Extend(s.ctx, len(columns), func(i int) []float64 { return within(s.UnitColumn(columns[i])) }); err != nil {
		return err
	}
	left := within(slices.Clone(s.y))
	qr.Reduce(left)
	norm := linalg.Norm(left)
	pooled.squares += norm * norm
	pooled.freedom += design.Kept() - design.Rank() - qr.Len()
	return nil
}
