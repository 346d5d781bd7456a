package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/plot"
	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
)

var snrs = []float64{0.1, 0.2, 0.5, 1, 2, 5, 10}

// setting is a method and a shape for the paper's simulation.
type setting struct {
	name             string
	method           pb.Method
	samples, columns int
	k                *int32
	lambda           *float64
}

var paperSetting = setting{"`screen -k 2`", pb.Method_METHOD_SCREEN, 20, 200, proto.Int32(2), nil}

var methodSettings = []setting{
	paperSetting,
	{"`screen-lasso -k 10 --lambda 1.8`", pb.Method_METHOD_SCREEN_LASSO, 20, 200, proto.Int32(10), proto.Float64(1.8)},
	{"`screen-nnls -k 5`", pb.Method_METHOD_SCREEN_NNLS, 20, 200, proto.Int32(5), nil},
	{"`omp -k 2`", pb.Method_METHOD_OMP, 20, 200, proto.Int32(2), nil},
	{"`lasso --lambda 1.8`", pb.Method_METHOD_LASSO, 20, 200, nil, proto.Float64(1.8)},
	{"`nnls` (n = 40, p = 15)", pb.Method_METHOD_NNLS, 40, 15, nil, nil},
}

// simulate keeps one coefficient at random from each trial that selects any, so
// that the outcomes are independent.
func (s setting) simulate(snr float64, trials int, seed uint64) ([]outcome, error) {
	options := &pb.Options{Method: s.method, K: s.k, Lambda: s.lambda, Sigma: proto.Float64(1), Level: proto.Float64(nominal), NoIntercept: true}
	return repeat(trials, seed, func(rng *rand.Rand) ([]outcome, error) {
		x := gaussianDesign(rng, s.samples, s.columns, 0)
		mean := x.signal(snr, 0, 1)
		found, err := x.outcomes(noised(rng, mean), mean, options)
		if len(found) == 0 {
			return nil, err
		}
		return []outcome{found[rng.IntN(len(found))]}, nil
	})
}

// curve is coverage at each SNR.
type curve struct {
	exact, naive []float64
	worst        float64 // the exact coverage's greatest distance from nominal, in binomial standard errors
	fewest       int     // trials that selected anything
}

func (s setting) curve(trials int, seed uint64) (curve, error) {
	c := curve{fewest: trials}
	for i, snr := range snrs {
		found, err := s.simulate(snr, trials, seed+uint64(i))
		if err != nil {
			return c, err
		}
		if len(found) == 0 {
			return c, fmt.Errorf("%s selected nothing in %d trials; raise -scale", s.name, trials)
		}
		c.exact, c.naive = append(c.exact, share(found, outcome.covered)), append(c.naive, share(found, outcome.naiveCovered))
		c.worst = max(c.worst, math.Abs(c.exact[i]-nominal)/math.Sqrt(nominal*(1-nominal)/float64(len(found))))
		c.fewest = min(c.fewest, len(found))
	}
	return c, nil
}

func coverageAgainstSNR(s study) (string, error) {
	trials := s.scaled(500)
	c, err := paperSetting.curve(trials, 100)
	if err != nil {
		return "", err
	}
	f := newFigure("Coverage of 90% intervals after screening 2 of 200 columns", "Signal-to-noise ratio", "Share that cover the true slope")
	f.X.Scale, f.X.Tick.Marker, f.Y.Tick.Marker = plot.LogScale{}, ticks(snrs...), ticks(0, 0.2, 0.4, 0.6, 0.8, 0.9, 1)
	f.add("nominal", guide, []float64{0.1, 10}, []float64{nominal, nominal})
	f.add("exact", exactPoints, snrs, c.exact)
	f.add("naive z", naivePoints, snrs, c.naive)
	f.Y.Min, f.Y.Max = 0, 1
	t := table{row("SNR", "%g", snrs...), row("Exact", "%.3f", c.exact...), row("Naive z", "%.3f", c.naive...)}
	return fmt.Sprintf("%v\nEach figure is from %d trials.", t, trials), f.save(s.figure("coverage.svg"))
}

func coverageByMethod(s study) (string, error) {
	trials := s.scaled(2000)
	t, worst, fewest := table{row("Method", "SNR %g", snrs...)}, 0.0, trials
	for i, setting := range methodSettings {
		c, err := setting.curve(trials, uint64(200+10*i))
		if err != nil {
			return "", err
		}
		cells := []string{setting.name}
		for j := range snrs {
			cells = append(cells, fmt.Sprintf("%.3f (%.2f)", c.exact[j], c.naive[j]))
		}
		t, worst, fewest = append(t, cells), max(worst, c.worst), min(fewest, c.fewest)
	}
	return fmt.Sprintf("%v\nEach cell is from %d trials, of which at least %d selected something. "+
		"The exact coverage farthest from 0.9 is %.1f binomial standard errors away.", t, trials, fewest, worst), nil
}
