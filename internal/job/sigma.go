package job

import (
	"context"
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
func (p *problem) askForSigma(q *stream.Query) {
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
func (p *problem) halves() [2]*adjust.Design {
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
		halves[i], _ = adjust.NewDesign(keep, p.Intercept(), p.Weights(), covariateValues(p.request))
	}
	return halves
}

// residuals is a residual sum of squares with its degrees of freedom.
type residuals struct {
	squares float64
	freedom int
}

func (p *problem) estimateSigma(ctx context.Context, summary *stream.Summary) (sigma float64, source pb.SigmaSource, err error) {
	var pooled residuals
	if whole := slices.IndexFunc(summary.Boards, func(b topk.Board) bool { return b.Rest.Empty() }); summary.Columns() <= int64(p.fullFit) && whole >= 0 {
		source = pb.SigmaSource_SIGMA_SOURCE_FULL_FIT
		err = p.refit(ctx, &pooled, p.Design, summary.Boards[whole].Best)
	} else {
		source = pb.SigmaSource_SIGMA_SOURCE_REFITTED_CV
		err = p.crossValidate(ctx, &pooled, summary.Boards)
	}
	switch {
	case err != nil:
	case pooled.freedom < 1:
		err = fault.New(fault.NoAnswer, "%d usable samples are too few to estimate sigma; give `sigma`", p.Kept())
	case math.Sqrt(pooled.squares) <= negligible*linalg.Norm(p.y):
		err = fault.New(fault.NoAnswer, "the columns fit the response exactly, which leaves no noise to estimate sigma from; "+
			"`exclude` any copy of the response, or give `sigma`")
	}
	return math.Sqrt(pooled.squares / float64(pooled.freedom)), source, err
}

// crossValidate refits each half's best columns on the other half (Fan, Guo and Hao 2012).
func (p *problem) crossValidate(ctx context.Context, pooled *residuals, boards []topk.Board) error {
	if p.Kept() < 2 {
		return nil
	}
	for i, half := range p.halves() {
		var screened []*topk.Contender
		if p.perHalf > 0 {
			screened = boards[len(boards)-1-i].Best
		}
		if err := p.refit(ctx, pooled, half, screened); err != nil {
			return err
		}
	}
	return nil
}

// refit adds the residuals of y on Z and some columns, over a design's samples.
func (p *problem) refit(ctx context.Context, pooled *residuals, design *adjust.Design, columns []*topk.Contender) error {
	columns = slices.SortedFunc(slices.Values(columns), topk.ByIndex)
	within := func(v []float64) []float64 {
		design.Residual(v)
		return slices.Clone(compact(v, design.Keep()))
	}
	var qr linalg.QR
	if _, err := qr.Extend(ctx, len(columns), func(i int) []float64 { return within(p.UnitColumn(columns[i])) }); err != nil {
		return err
	}
	left := within(slices.Clone(p.y))
	qr.Reduce(left)
	norm := linalg.Norm(left)
	pooled.squares += norm * norm
	pooled.freedom += design.Kept() - design.Rank() - qr.Len()
	return nil
}

// warnOfCuts speaks only if σ is not what it would be with more memory.
func (p *problem) warnOfCuts(s *state) {
	usual := p.newBudget(p.request, nil, p.Kept(), p.Rank())
	if p.cuts.GetSigmaColumns() > 0 && s.sigmaSource == pb.SigmaSource_SIGMA_SOURCE_REFITTED_CV &&
		(p.perHalf < usual.perHalf || s.census.Seen.Count() <= int64(usual.fullFit)) {
		s.warnings.Add(fault.SigmaColumns, "The server had room for only %d columns to estimate sigma, so it may be too large, and differs "+
			"from what more memory would give. To get these intervals anywhere, give the reported value as `sigma`.", p.cuts.GetSigmaColumns())
	}
}
