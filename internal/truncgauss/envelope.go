package truncgauss

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Envelope stands for a pivot whose limits are known only to lie between Inner's
// and Outer's. The two are equal when the limits are exact.
type Envelope struct{ Outer, Inner Pivot }

// Interval contains the equal-tailed interval of every pivot in the envelope.
// It is the whole line at a tie.
func (e Envelope) Interval(level float64) (lower, upper float64) {
	if e.tied() {
		return math.Inf(-1), math.Inf(1)
	}
	z := -mathext.NormalQuantile((1 - level) / 2)
	least, greatest := e.extremes()
	return least.meanAt(z), greatest.meanAt(-z)
}

// PValue is the largest two-sided p-value in the envelope. It is 1 at a tie.
func (e Envelope) PValue(mean float64) float64 {
	if e.tied() {
		return 1
	}
	least, greatest := e.extremes()
	logCDF, logSurvival := least.LogTails(mean)
	if greatest != least {
		logCDF, _ = greatest.LogTails(mean)
	}
	return min(1, math.Exp(math.Ln2+min(logCDF, logSurvival)))
}

func (e Envelope) tied() bool { return e.Outer.Tied() || e.Inner.Tied() }

// extremes are the pivots of least and greatest CDF, which falls as either limit rises.
func (e Envelope) extremes() (least, greatest Pivot) {
	least, greatest = e.Outer, e.Outer
	least.Lower, greatest.Upper = e.Inner.Lower, e.Inner.Upper
	return least, greatest
}
