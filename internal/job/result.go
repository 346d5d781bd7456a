package job

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/kernel"
	"github.com/screend/screend/internal/method"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
	"github.com/screend/screend/internal/truncgauss"
)

// veryWide is how many naive widths make an interval worth a warning.
const veryWide = 5

// result builds the message from the last state.
func (p *problem) result(ctx context.Context, s *state) (*pb.Result, error) {
	o := p.options
	r := &pb.Result{
		N: int32(p.Kept()), P: s.census.Seen.Count(), Passes: int32(s.pass), Exact: s.Inner == nil,
		Method: p.method.Enum, Family: p.family.Enum,
		Target: max(o.Target, pb.Target_TARGET_PARTIAL), Condition: max(o.Condition, pb.Condition_CONDITION_SET),
		Level: cmp.Or(o.GetLevel(), defaultLevel), NullValue: o.NullValue, Sigma: s.sigma, SigmaSource: s.sigmaSource,
		Lambda: s.Lambda, Threshold: o.Threshold, Contenders: o.GetContenders(), Randomize: o.Randomize, Seed: o.Seed,
		Events: p.response.Working().Events, Weighted: len(p.request.Weights) > 0,
		DroppedSamples: int32(p.Samples() - p.Kept()), ImputedCells: s.census.Imputed, ConstantColumns: s.census.Constant,
	}
	if p.method.Takes.Has(method.K) {
		r.K = new(int32(s.K))
	}
	all := make([]*pb.Coefficient, len(s.findings))
	const perCore = 4
	err := kernel.Share(ctx, min(runtime.GOMAXPROCS(0), len(all)/perCore), len(all), func(j int) (err error) {
		all[j], err = s.findings[j].coefficient(r, s.envelope(j, o.GetRandomize()))
		return err
	})
	if err != nil {
		return nil, err
	}
	for j, c := range all {
		if s.findings[j].contrast {
			r.Contrasts = append(r.Contrasts, c)
		} else {
			r.Coefficients = append(r.Coefficients, c)
		}
	}
	if !p.method.Ordered {
		slices.SortFunc(r.Coefficients, func(a, b *pb.Coefficient) int { return topk.Compare(ranked(a), ranked(b)) })
	}
	warnings := s.warnings
	warnings.Extend(s.Warnings...)
	p.warnOfWidths(s, all, &warnings)
	r.Warnings, r.WarningCodes = warnings.Split()
	return r, nil
}

// envelope is a finding's pivots, at the outer and the inner bound on its allowed values.
func (s *state) envelope(j int, gamma float64) truncgauss.Envelope {
	f := &s.findings[j]
	pivot := func(a polytope.Allowed) truncgauss.Pivot {
		if gamma == 0 && f.Margin > 0 {
			a = a.Widened(f.Margin * s.sigma)
		}
		return truncgauss.Pivot{
			Law: f.Law, Lower: a.Lower / s.sigma, Upper: a.Upper / s.sigma, Mirror: a.Mirror / s.sigma, Gamma: gamma, Noise: f.noise,
		}
	}
	e := truncgauss.Envelope{Outer: pivot(s.Allowed[j]), Inner: pivot(s.Allowed[j])}
	if s.Inner != nil {
		e.Inner = pivot(polytope.Allowed{Limits: s.Inner[j]})
	}
	return e
}

// known is the part of a coefficient that needs no limits.
func (f *finding) known() *pb.Coefficient {
	return &pb.Coefficient{
		Index: f.Index, Name: f.Name, Variant: f.variant, Duplicates: stream.EncodeLabels(f.duplicates), DuplicateCount: f.duplicateCount,
		Score: f.score, Estimate: f.Estimate, StdError: f.StdError,
	}
}

func (f *finding) coefficient(r *pb.Result, e truncgauss.Envelope) (*pb.Coefficient, error) {
	c := f.known()
	if f.Blank {
		c.PValue, c.CiLower, c.CiUpper = 1, math.Inf(-1), math.Inf(1)
		c.NaivePValue, c.NaiveLower, c.NaiveUpper, c.VLower, c.VUpper = 1, c.CiLower, c.CiUpper, c.CiLower, c.CiUpper
		return c, nil
	}
	c.VLower, c.VUpper = f.EstimateAt(f.noise+e.Outer.Lower), f.EstimateAt(f.noise+e.Outer.Upper)
	if e.Outer.Mirror != 0 {
		c.VMirror = new(f.EstimateAt(f.noise + e.Outer.Mirror))
	}
	if r.Randomize != nil {
		c.RandomizedEstimate = new(f.EstimateAt(f.noise))
	}
	report := func(e truncgauss.Envelope, centre, unit float64) (pValue, lower, upper float64) {
		lower, upper = e.Interval(r.Level)
		return e.PValue((r.NullValue - centre) / unit), centre + lower*unit, centre + upper*unit
	}
	c.PValue, c.CiLower, c.CiUpper = report(e, f.Centre, f.Unit)
	naive := truncgauss.Pivot{Lower: math.Inf(-1), Upper: math.Inf(1)}
	c.NaivePValue, c.NaiveLower, c.NaiveUpper = report(truncgauss.Envelope{Outer: naive, Inner: naive}, f.Estimate, f.StdError)
	if median, ok := e.Outer.Median(); ok {
		c.AdjustedEstimate = new(f.Centre + median*f.Unit)
	}
	if !usable(c) {
		return nil, fault.New(fault.NoAnswer, "the slope of %q, or its standard error, is beyond what a float64 holds; "+
			"rescale the column or the response, or check `sigma`", c.Name)
	}
	return c, nil
}

func usable(c *pb.Coefficient) bool {
	numbers := []float64{
		c.Score, c.Estimate, c.PValue, c.CiLower, c.CiUpper, c.VLower, c.VUpper, c.GetVMirror(),
		c.NaivePValue, c.NaiveLower, c.NaiveUpper, c.GetAdjustedEstimate(),
	}
	return !slices.ContainsFunc(numbers, math.IsNaN) && c.StdError > 0 && !math.IsInf(c.StdError, 0) && !math.IsInf(c.Estimate, 0)
}

func ranked(c *pb.Coefficient) *topk.Contender {
	return &topk.Contender{Label: topk.Label{Index: c.Index}, Height: math.Abs(c.Score)}
}

func (p *problem) warnOfWidths(s *state, all []*pb.Coefficient, warnings *fault.Warnings) {
	if p.options.Randomize != nil {
		return
	}
	var tied, wide []string
	for j, c := range all {
		switch {
		case s.findings[j].Blank:
		case s.envelope(j, 0).Inner.Tied():
			tied = append(tied, c.Name)
		case c.CiUpper-c.CiLower > veryWide*(c.NaiveUpper-c.NaiveLower):
			wide = append(wide, c.Name)
		}
	}
	if len(tied) > 0 {
		warnings.Add(fault.Tie, "Scores tie at the edge of the selection, as they often do with a 0/1 response or rare variants, so the data "+
			"say nothing about %s: the interval is infinite and p is 1. %s breaks ties.", fault.Names(tied), p.randomizing())
	}
	if len(wide) > 0 {
		warnings.Add(fault.WideIntervals, "Intervals over %d times as wide as the naive ones (%d of %d) come from estimates that lie close to "+
			"where the selection would change. %s", veryWide, len(wide), len(all), p.shorterIntervals())
	}
}

func (p *problem) randomizing() string {
	if p.options.OnePass && p.estimatesSigma(p.options) {
		return "`randomize=0.25`, with `sigma` or without `one_pass`,"
	}
	return "`randomize=0.25`"
}

// shorterIntervals offers to condition on each column alone if no option that shapes the question rules that out.
func (p *problem) shorterIntervals() string {
	cure := p.randomizing() + " keeps all within 2.24 times."
	if !p.family.Normal {
		cure = p.randomizing() + " shortens them, unless a heavy tail is the cause."
	}
	byColumn := method.Lookup(p.method.Enum, method.GivenColumn)
	if p.method.By != 0 || int(p.options.GetK()) > byColumn.MaxK || !byColumn.Takes.Has(method.GivenColumn) {
		return cure
	}
	for _, c := range choicesOf(p.options, p.family) {
		if c.given && !(byColumn.Takes | method.GivenSet | method.Partial).Has(c.option) {
			return cure
		}
	}
	return "`condition=column` gives far shorter ones, for each column's own slope; " + cure
}
