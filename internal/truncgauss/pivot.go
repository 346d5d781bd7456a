// Package truncgauss turns a law and its allowed pieces into p-values and intervals.
//
// Everything is in standard errors and measured from the estimate, so the
// observation is 0 and a limit 1e-15 away keeps all its digits.
package truncgauss

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Pivot is the distribution of an estimate given the selection, up to its mean.
// The normal law with both limits infinite is the z test.
type Pivot struct {
	Law *Law
	// Lower <= 0 <= Upper are the limits minus the statistic that they bound: the
	// estimate, or the randomized estimate. They may be infinite.
	Lower, Upper float64
	// Mirror, unless it is 0, lies beyond a limit, and all from there outwards is allowed too.
	Mirror float64
	// Gamma is the variance of the noise added before selecting, or 0.
	Gamma float64
	// Noise is the randomized estimate minus the estimate.
	Noise float64
}

// LogTails gives the log probabilities of falling below and above the estimate.
func (p Pivot) LogTails(mean float64) (logCDF, logSurvival float64) {
	odds := p.logOdds(mean)
	return -logAdd(0, -odds), -logAdd(0, odds)
}

// Median is the mean that puts the estimate at the median. There is none at a tie.
func (p Pivot) Median() (mean float64, ok bool) {
	if p.Tied() {
		return 0, false
	}
	return p.meanAt(0), true
}

// Tied reports that nothing is allowed on one side of the estimate, where no mean can move its CDF.
func (p Pivot) Tied() bool { return p.Gamma == 0 && (p.noneBelow() || p.noneAbove()) }

func (p Pivot) noneBelow() bool { return p.Lower >= 0 && p.Mirror >= 0 }
func (p Pivot) noneAbove() bool { return p.Upper <= 0 && p.Mirror <= 0 }

// logOdds is log(CDF / survival), which holds both tails to full relative accuracy.
func (p Pivot) logOdds(mean float64) float64 {
	if p.Gamma > 0 {
		mean = max(-farthest, min(mean, farthest))
		return p.logRandomizedSide(mean, -1) - p.logRandomizedSide(mean, 1)
	}
	switch {
	case p.noneBelow() && p.noneAbove():
		return 0
	case p.noneBelow():
		return math.Inf(-1)
	case p.noneAbove():
		return math.Inf(1)
	case math.IsInf(mean, 0), p.Law != nil && math.Abs(mean) > farthest:
		return math.Copysign(math.Inf(1), -mean)
	}
	return p.logSide(mean, -1) - p.logSide(mean, 1)
}

// probit is the normal quantile of the CDF. It is -mean for the z test and close
// to a line otherwise, so that roots take few steps.
func (p Pivot) probit(mean float64) float64 {
	odds := p.logOdds(mean)
	const underflow = 700
	if size := math.Abs(odds); size > underflow {
		return math.Copysign(math.Sqrt(2*size), odds)
	}
	return math.Copysign(mathext.NormalQuantile(1/(1+math.Exp(math.Abs(odds)))), odds)
}

// meanAt is the mean at which the CDF is that of a standard normal at z.
func (p Pivot) meanAt(z float64) float64 {
	return fallingRoot(func(mean float64) float64 { return p.probit(mean) - z }, 0-z)
}
