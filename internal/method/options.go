package method

import (
	"cmp"
	"math"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/wire"
)

const (
	defaultK     = 10
	defaultLevel = 0.95

	maxK        = 10_000
	maxOMPSteps = 500 // each column meets k² constraints
	maxSeed     = 1<<53 - 1
	// The response, σ and λ stay where squares and ratios cannot overflow.
	minScale, maxScale = 1e-100, 1e100
	minGamma, maxGamma = 1e-4, 1e4
	minLevel, maxLevel = 1e-6, 1 - 1e-12
)

// traits is what sets a method apart.
type traits struct {
	screens     bool // starts with the k best scores
	lasso, nnls bool
	// first selects from the first ranking against the response; refine takes up each later pass.
	first, refine func(*step, *stream.Summary) error
}

// takesK is false for the methods that fit on all columns.
func (t traits) takesK() bool { return t.screens || !t.lasso && !t.nnls }

func traitsOf(m pb.Method) (traits, bool) {
	screening := traits{screens: true, first: (*step).screen, refine: (*step).closeLimits}
	working := traits{first: (*step).growWorkingSet, refine: (*step).growWorkingSet}
	switch m {
	case pb.Method_METHOD_UNSPECIFIED, pb.Method_METHOD_SCREEN:
		return screening, true
	case pb.Method_METHOD_SCREEN_LASSO, pb.Method_METHOD_SCREEN_NNLS:
		screening.lasso, screening.nnls = m == pb.Method_METHOD_SCREEN_LASSO, m == pb.Method_METHOD_SCREEN_NNLS
		return screening, true
	case pb.Method_METHOD_LASSO, pb.Method_METHOD_NNLS:
		working.lasso, working.nnls = m == pb.Method_METHOD_LASSO, m == pb.Method_METHOD_NNLS
		return working, true
	case pb.Method_METHOD_OMP:
		return traits{first: (*step).pursue, refine: (*step).pursue}, true
	default:
		return traits{}, false
	}
}

// CheckOptions refuses options that no data could make right. Nil is all defaults.
func CheckOptions(o *pb.Options) error {
	if o == nil {
		return nil
	}
	t, known := traitsOf(o.Method)
	if _, ok := pb.Target_name[int32(o.Target)]; !known || !ok {
		return wrongOption("method %d with target %d is unknown to this release; use ones that its API lists", o.Method, o.Target)
	}
	if err := checkRanges(o, t); err != nil {
		return err
	}
	return checkCombination(o, t)
}

func checkRanges(o *pb.Options, t traits) error {
	fewest := int32(1)
	if t.takesK() {
		fewest = cmp.Or(o.GetK(), defaultK)
	}
	switch {
	case o.K != nil && (*o.K < 1 || *o.K > maxK):
		return wrongOption("`k` is %d; give a number from 1 to %d", *o.K, maxK)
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

func checkCombination(o *pb.Options, t traits) error {
	name := wire.Word(o.Method)
	switch {
	case o.K != nil && !t.takesK():
		return wrongOption("`k` does not go with `method=%s`, which decides for itself how many columns to select; "+
			"leave it out, or use `method=screen-%s`", name, name)
	case o.Method == pb.Method_METHOD_OMP && o.GetK() > maxOMPSteps:
		return wrongOption("`k` is %d, but `method=omp` takes at most %d steps; lower it, or use `method=screen-lasso`", o.GetK(), maxOMPSteps)
	case o.Lambda != nil && !t.lasso:
		return wrongOption("`lambda` does not go with `method=%s`; leave it out, or use `method=lasso` or screen-lasso", name)
	case t.lasso && o.NoStandardize && o.Lambda == nil:
		return wrongOption("`no_standardize` leaves `method=%s` without a default penalty; give `lambda`", name)
	case o.Target == pb.Target_TARGET_MARGINAL && o.Method > pb.Method_METHOD_SCREEN:
		return wrongOption("`target=marginal` does not go with `method=%s`; use `method=screen`", name)
	case o.Seed != nil && o.Randomize == nil:
		return wrongOption("`seed` only sets the noise of `randomize`; add `randomize=0.25`, or leave it out")
	case o.OnePass && !t.screens:
		return wrongOption("`method=%s` cannot run in one pass; leave out `one_pass`, or use `method=screen`, screen-lasso or screen-nnls", name)
	case o.OnePass && o.Randomize != nil && o.Sigma == nil:
		return wrongOption("`randomize` needs sigma before it selects, and estimating it takes a pass of its own; give `sigma`, or leave out `one_pass`")
	}
	return nil
}

func outside(value *float64, least, most float64) bool {
	return value != nil && !(*value >= least && *value <= most)
}

func wrongOption(format string, args ...any) error {
	return fault.New(fault.InvalidOption, format, args...)
}
