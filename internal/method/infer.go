package method

import (
	"fmt"
	"math"
	"slices"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/topk"
	"github.com/screend/screend/internal/truncgauss"
)

// veryWide is how many naive widths make an interval worth a warning.
const veryWide = 5

// infer turns the draft and its limits into the result.
func (s *step) infer() (*pb.Result, error) {
	r := s.draft
	r.Passes, r.Exact = int32(s.Pass), s.inner == nil
	var tied, wide []*pb.Coefficient
	for j, c := range r.Coefficients {
		outer, inner := s.limits[j], s.limits[j]
		if s.inner != nil {
			inner = s.inner[j]
		}
		s.complete(c, s.spreads[j], outer, inner)
		if !usable(c) {
			return nil, fault.New(fault.NoAnswer, "the slope of column %q, or its standard error, is beyond what a float64 holds; "+
				"rescale the column or the response, or check `sigma`", c.Name)
		}
		switch {
		case r.Randomize != nil:
		case inner.Tied():
			tied = append(tied, c)
		case c.CiUpper-c.CiLower > veryWide*(c.NaiveUpper-c.NaiveLower):
			wide = append(wide, c)
		}
	}
	if len(tied) > 0 {
		s.warn("Scores tie at the edge of the selection, as they often do with a 0/1 response or rare variants, so the data say nothing "+
			"about %s: the interval is infinite and p is 1. `randomize=0.25` breaks ties.",
			list(tied, func(c *pb.Coefficient) string { return fmt.Sprintf("%q", c.Name) }))
	}
	if len(wide) > 0 {
		s.warn("Intervals over %d times as wide as the naive ones (%d of %d) come from estimates that lie close to where the selection "+
			"would change; `randomize=0.25` keeps all within 2.24 times.", veryWide, len(wide), len(r.Coefficients))
	}
	if r.Method != pb.Method_METHOD_OMP {
		slices.SortFunc(r.Coefficients, func(a, b *pb.Coefficient) int { return topk.Compare(ranked(a), ranked(b)) })
	}
	return r, nil
}

// complete fills in a coefficient's inference. The pivots work in standard errors from the estimate.
func (s *step) complete(c *pb.Coefficient, spread float64, outer, inner polytope.Limits) {
	sigma, bounded := s.draft.Sigma, c.Estimate
	if c.RandomizedEstimate != nil {
		bounded = *c.RandomizedEstimate
	}
	c.StdError = sigma * spread
	c.VLower, c.VUpper = bounded+outer.Lower*spread, bounded+outer.Upper*spread

	pivot := func(l polytope.Limits) truncgauss.Pivot {
		return truncgauss.Pivot{
			Lower: l.Lower / sigma, Upper: l.Upper / sigma,
			Gamma: s.draft.GetRandomize(), Noise: (bounded - c.Estimate) / c.StdError,
		}
	}
	report := func(e truncgauss.Envelope) (pValue, lower, upper float64) {
		lower, upper = e.Interval(s.draft.Level)
		return e.PValue((s.draft.NullValue - c.Estimate) / c.StdError), c.Estimate + lower*c.StdError, c.Estimate + upper*c.StdError
	}
	c.PValue, c.CiLower, c.CiUpper = report(truncgauss.Envelope{Outer: pivot(outer), Inner: pivot(inner)})
	naive := truncgauss.Pivot{Lower: math.Inf(-1), Upper: math.Inf(1)}
	c.NaivePValue, c.NaiveLower, c.NaiveUpper = report(truncgauss.Envelope{Outer: naive, Inner: naive})
	if median, ok := pivot(outer).Median(); ok {
		c.AdjustedEstimate = new(c.Estimate + median*c.StdError)
	}
}

func usable(c *pb.Coefficient) bool {
	numbers := []float64{
		c.Score, c.Estimate, c.PValue, c.CiLower, c.CiUpper, c.VLower, c.VUpper,
		c.NaivePValue, c.NaiveLower, c.NaiveUpper, c.GetAdjustedEstimate(),
	}
	return !slices.ContainsFunc(numbers, math.IsNaN) && c.StdError > 0 && !math.IsInf(c.StdError, 0) && !math.IsInf(c.Estimate, 0)
}

func ranked(c *pb.Coefficient) *topk.Contender {
	return &topk.Contender{Label: topk.Label{Index: c.Index}, Height: math.Abs(c.Score)}
}

// warn adds a warning, unless an earlier pass has.
func (s *step) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(s.draft.Warnings, warning) {
		s.draft.Warnings = append(s.draft.Warnings, warning)
	}
}

// list names the first 20 items and counts the rest.
func list[T any](items []T, name func(T) string) string {
	const named = 20
	var names []string
	for _, item := range items[:min(len(items), named)] {
		names = append(names, name(item))
	}
	if len(items) > named {
		names = append(names, fmt.Sprintf("and %d more", len(items)-named))
	}
	return strings.Join(names, ", ")
}
