// Package truncgauss turns truncation limits into p-values and intervals.
//
// Everything is in standard errors and measured from the estimate, so the
// observation is 0 and a limit 1e-15 away keeps all its digits.
package truncgauss

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Pivot is the distribution of an estimate given the selection, up to its mean.
// The pivot with both limits infinite is the z test.
type Pivot struct {
	// Lower <= 0 <= Upper are the limits minus the statistic that they bound: the
	// estimate, or the randomized estimate. They may be infinite.
	Lower, Upper float64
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
	if p.tied() {
		return 0, false
	}
	return p.meanAt(0), true
}

// tied reports that the estimate sits on a limit, where no mean can move its CDF.
func (p Pivot) tied() bool { return p.Gamma == 0 && (p.Lower >= 0 || p.Upper <= 0) }

// logOdds is log(CDF / survival), which holds both tails to full relative accuracy.
func (p Pivot) logOdds(mean float64) float64 {
	if p.Gamma > 0 {
		return p.randomizedLogOdds(mean)
	}
	switch {
	case p.Lower >= 0 && p.Upper <= 0:
		return 0
	case p.Lower >= 0:
		return math.Inf(-1)
	case p.Upper <= 0:
		return math.Inf(1)
	case math.IsInf(mean, 0):
		return -mean
	}
	return logMass(mean, -p.Lower) - logMass(-mean, p.Upper)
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
