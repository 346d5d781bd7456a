package job

import (
	"cmp"
	"math"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/family"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method"
	"github.com/screend/screend/internal/stream"
)

const (
	defaultLevel = 0.95

	maxSeed      = 1<<53 - 1
	maxContrasts = 1000
	// The response, σ and λ stay where squares and ratios cannot overflow.
	minScale, maxScale = 1e-100, 1e100
	minGamma, maxGamma = 1e-4, 1e4
	minLevel, maxLevel = 1e-6, 1 - 1e-12
	minThreshold       = 1e-300
)

// plan is the method and the family that some options mean.
type plan struct {
	method *method.Entry
	family *family.Entry
}

// choice is an option that not every method takes, as a message names it.
type choice struct {
	option method.Option
	given  bool
	name   string
}

func choicesOf(o *pb.Options, f *family.Entry) []choice {
	return []choice{
		{method.Threshold, o.Threshold != nil, "`threshold`"},
		{method.GivenColumn, o.Condition == pb.Condition_CONDITION_COLUMN, "`condition=column`"},
		{method.GivenSet, o.Condition == pb.Condition_CONDITION_SET, "`condition=set`"},
		{method.K, o.K != nil, "`k`"},
		{method.Lambda, o.Lambda != nil, "`lambda`"},
		{method.Marginal, o.Target == pb.Target_TARGET_MARGINAL, "`target=marginal`"},
		{method.Partial, o.Target == pb.Target_TARGET_PARTIAL, "`target=partial`"},
		{method.OnePass, o.OnePass, "`one_pass`"},
		{method.RawScale, o.NoStandardize, "`no_standardize`"},
		{method.Contrast, len(o.Contrast) > 0, "`contrast`"},
		{method.Scores, f.Likelihood, f.Name},
	}
}

// CheckOptions refuses what can be refused before any data are read, given
// whether there will be weights and an event. Nil is all defaults.
func CheckOptions(o *pb.Options, weights, event bool) error {
	_, err := newPlan(o, weights, event)
	return err
}

func newPlan(o *pb.Options, weights, event bool) (p plan, err error) {
	o = cmp.Or(o, &pb.Options{})
	if p.family = family.Lookup(o.Family); p.family != nil {
		var given method.Option
		for _, c := range choicesOf(o, p.family) {
			if c.given {
				given |= c.option
			}
		}
		p.method = method.Lookup(o.Method, given)
	}
	if p.method == nil || pb.Target_name[int32(o.Target)] == "" || pb.Condition_name[int32(o.Condition)] == "" {
		return p, wrongOption("method %d, target %d, condition %d or family %d is unknown to this release; use ones that its API lists",
			o.Method, o.Target, o.Condition, o.Family)
	}
	return p, cmp.Or(p.checkMethod(o), p.checkRanges(o), p.checkFamily(o, weights, event), p.checkNeeds(o), checkContrasts(o.Contrast))
}

func (p plan) checkMethod(o *pb.Options) error {
	for _, c := range choicesOf(o, p.family) {
		if c.given && !p.method.Takes.Has(c.option) {
			return wrongOption("%s does not go with %s; leave it out, or %s", c.name, p.method.Name, cmp.Or(p.method.Instead[c.option], p.others(c.option)))
		}
	}
	return nil
}

// others points to the methods that take an option.
func (p plan) others(option method.Option) string {
	if p.method.By != 0 {
		return "leave out " + p.method.Name
	}
	var names []string
	for _, e := range method.Table {
		if e.By == 0 && method.Lookup(e.Enum, option).Takes.Has(option) {
			names = append(names, e.Name)
		}
	}
	return "use " + strings.Join(names, " or ")
}

func (p plan) checkRanges(o *pb.Options) error {
	fewest := int32(1)
	if p.method.Takes.Has(method.K) {
		fewest = cmp.Or(o.GetK(), method.DefaultK)
	}
	switch {
	case o.K != nil && (*o.K < 1 || int(*o.K) > p.method.MaxK):
		return wrongOption("`k` is %d; give a number from 1 to %d, which is the most that %s takes", *o.K, p.method.MaxK, p.method.Name)
	case outside(o.Threshold, minThreshold, math.Nextafter(1, 0)):
		return wrongOption("`threshold` is %g; give a p-value between 0 and 1, such as 5e-8", *o.Threshold)
	case outside(o.Sigma, minScale, maxScale):
		return wrongOption("`sigma` is %g; give the noise's standard deviation, a positive number (from %g to %g), "+
			"or leave it out to have it estimated", *o.Sigma, minScale, maxScale)
	case outside(o.Lambda, minScale, maxScale):
		return wrongOption("`lambda` is %g; give a positive number (from %g to %g)", *o.Lambda, minScale, maxScale)
	case outside(o.Level, minLevel, maxLevel):
		return wrongOption("`level` is %g; give a number between 0 and 1, such as 0.95", *o.Level)
	case math.IsNaN(o.NullValue) || math.IsInf(o.NullValue, 0):
		return wrongOption("`null_value` is %g; give a finite slope to test against", o.NullValue)
	case outside(o.Randomize, minGamma, maxGamma):
		return wrongOption("`randomize` is %g; give a number from %g to %g, such as 0.25", *o.Randomize, minGamma, maxGamma)
	case o.Seed != nil && (*o.Seed < 0 || *o.Seed > maxSeed):
		return wrongOption("`seed` is %d; give a whole number from 0 to %d", *o.Seed, int64(maxSeed))
	case o.Contenders != nil && (*o.Contenders < fewest || *o.Contenders > stream.MaxKeep):
		return wrongOption("`contenders` is %d; give a number from %d to %d, and no less than `k`", *o.Contenders, fewest, stream.MaxKeep)
	}
	return nil
}

func (p plan) checkFamily(o *pb.Options, weights, event bool) error {
	switch f := p.family; {
	case f.Timed && !event:
		return wrongOption("%s needs `event`, which is 1 where the time is that of an event and 0 where it is censored", f.Name)
	case event && !f.Timed:
		return wrongOption("`event` does not go with %s; leave it out, or use `family=cox`", f.Name)
	case f.Timed && o.NoIntercept:
		return wrongOption("`no_intercept` does not go with %s, whose baseline hazard stands in for an intercept; leave it out", f.Name)
	case f.Likelihood && weights:
		return wrongOption("`weights` does not go with %s, which has weights of its own; leave it out", f.Name)
	case f.Likelihood && o.Sigma != nil:
		return wrongOption("`sigma` does not go with %s, whose model fixes the variance; leave it out", f.Name)
	case f.Likelihood && len(o.Contrast) > 0 && o.Target == pb.Target_TARGET_MARGINAL:
		return wrongOption("`contrast` with %s needs its slopes to be in one model; use `target=partial`", f.Name)
	}
	return nil
}

// checkNeeds refuses an option that lacks another.
func (p plan) checkNeeds(o *pb.Options) error {
	switch {
	case p.method.Takes.Has(method.Lambda) && o.NoStandardize && o.Lambda == nil:
		return wrongOption("`no_standardize` leaves %s without a default penalty; give `lambda`", p.method.Name)
	case o.Seed != nil && o.Randomize == nil:
		return wrongOption("`seed` only sets the noise of `randomize`; add `randomize=0.25`, or leave it out")
	case o.OnePass && p.spendsPassOnSigma(o):
		return wrongOption("`randomize` needs sigma before it selects, and estimating it takes a pass of its own; give `sigma`, or leave out `one_pass`")
	}
	return nil
}

func (p plan) estimatesSigma(o *pb.Options) bool { return o.GetSigma() == 0 && !p.family.Likelihood }

func (p plan) spendsPassOnSigma(o *pb.Options) bool { return p.estimatesSigma(o) && o.Randomize != nil }

func checkContrasts(contrasts []*pb.Contrast) error {
	if len(contrasts) > maxContrasts {
		return wrongOption("there are %d contrasts; the limit is %d", len(contrasts), maxContrasts)
	}
	for _, c := range contrasts {
		seen, weighs := map[string]bool{}, false
		for _, term := range c.GetTerms() {
			switch size := math.Abs(term.GetWeight()); {
			case term.GetColumn() == "":
				return wrongOption("`contrast` %.200q has a term without a name; name a column in each", method.ContrastName(c))
			case seen[term.Column]:
				return wrongOption("`contrast` %.200q names %.60q twice; name it once", method.ContrastName(c), term.Column)
			case size != 0 && outside(&size, minScale, maxScale):
				return wrongOption("`contrast` %.200q has the weight %g; give a finite one, from %g to %g in size",
					method.ContrastName(c), term.Weight, minScale, maxScale)
			default:
				seen[term.Column], weighs = true, weighs || size != 0
			}
		}
		if !weighs {
			return wrongOption("`contrast` %.200q has no weight but 0; give some column another", method.ContrastName(c))
		}
	}
	return nil
}

func outside(value *float64, least, most float64) bool {
	return value != nil && !(*value >= least && *value <= most)
}

func wrongOption(format string, args ...any) error {
	return fault.New(fault.InvalidOption, format, args...)
}
