package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/screend/screend/internal/truncgauss"
)

func pivotQuantiles(s study) (string, error) {
	found, err := paperSetting.simulate(2, s.scaled(5000), 300)
	if err != nil {
		return "", err
	}
	var exact, naive []float64
	for _, o := range found {
		mean := (o.truth - o.Estimate) / o.StdError
		pivot := truncgauss.Pivot{Lower: (o.VLower - o.Estimate) / o.StdError, Upper: (o.VUpper - o.Estimate) / o.StdError}
		logCDF, _ := pivot.LogTails(mean)
		exact, naive = append(exact, math.Exp(logCDF)), append(naive, distuv.UnitNormal.CDF(-mean))
	}
	slices.Sort(exact)
	slices.Sort(naive)
	f := newFigure("Quantiles of the pivot at the true slope", "Uniform quantile", "Observed quantile")
	uniform := floats.Span(make([]float64, 100), 0.005, 0.995)
	f.add("exact", exactLine, uniform, quantiles(exact, uniform...))
	f.add("naive z", naiveLine, uniform, quantiles(naive, uniform...))
	f.add("uniform", guide, []float64{0, 1}, []float64{0, 1})
	text := fmt.Sprintf("Over %d trials, Kolmogorov's distance from uniform is %.3f for the exact pivot and %.3f for the naive one. "+
		"A uniform sample of that size stays under %.3f in 95%% of runs.",
		len(found), distanceFromUniform(exact), distanceFromUniform(naive), 1.358/math.Sqrt(float64(len(found))))
	return text, f.save(s.figure("pivot.svg"))
}

func quantiles(sorted []float64, shares ...float64) []float64 {
	values := make([]float64, len(shares))
	for i, share := range shares {
		values[i] = sorted[int(share*float64(len(sorted)))]
	}
	return values
}

func distanceFromUniform(sorted []float64) (distance float64) {
	count := float64(len(sorted))
	for i, u := range sorted {
		distance = max(distance, u-float64(i)/count, float64(i+1)/count-u)
	}
	return distance
}

// endsWithin gives the interval for each observation of a standard normal truncated to [-limit, limit].
func endsWithin(limit float64, observations []float64) (lower, upper []float64) {
	for _, x := range observations {
		pivot := truncgauss.Pivot{Lower: -limit - x, Upper: limit - x}
		from, to := truncgauss.Envelope{Outer: pivot, Inner: pivot}.Interval(nominal)
		lower, upper = append(lower, x+from), append(upper, x+to)
	}
	return lower, upper
}

func intervalEnds(s study) (string, error) {
	f := newFigure("90% intervals for the mean of a normal truncated to [−3σ, 3σ]", "Observation / σ", "Interval ends / σ")
	grid := floats.Span(make([]float64, 300), -2.99, 2.99)
	lower, upper := endsWithin(3, grid)
	f.add("exact", exactLine, grid, lower)
	f.add("", exactLine, grid, upper)
	limits := []float64{-3, 3}
	lower, upper = endsWithin(math.Inf(1), limits)
	f.add("naive z", naiveLine, limits, lower)
	f.add("", naiveLine, limits, upper)
	f.X.Tick.Marker, f.Y.Min, f.Y.Max = ticks(-3, -2, -1, 0, 1, 2, 3), -10, 10
	naiveWidth := upper[0] - lower[0]

	observations := []float64{0, 1, 2, 2.5, 2.9, 2.99}
	lower, upper = endsWithin(3, observations)
	widths := floats.SubTo(make([]float64, len(upper)), upper, lower)
	floats.Scale(1/naiveWidth, widths)
	t := table{
		row("Observation / σ", "%g", observations...), row("Lower end", "%.2f", lower...),
		row("Upper end", "%.2f", upper...), row("Width / naive width", "%.2f", widths...),
	}
	return t.String(), f.save(s.figure("ends.svg"))
}
