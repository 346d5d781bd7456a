package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
)

var levels = []float64{0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99}

// readNumbers reads a CSV file of numbers under a header.
func readNumbers(path string) (design, error) {
	file, err := os.Open(path)
	if err != nil {
		return design{}, err
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return design{}, fmt.Errorf("%s: %w", path, err)
	}
	if len(records) == 0 || len(records[0]) < 3 || len(records) < len(records[0])+2 {
		return design{}, fmt.Errorf("%s: want two features or more, a response, and more rows than columns", path)
	}
	d := design{len(records) - 1, make([]float64, (len(records)-1)*len(records[0]))}
	for i, record := range records[1:] {
		for j, cell := range record {
			if d.column(j)[i], err = strconv.ParseFloat(cell, 64); err != nil {
				return design{}, fmt.Errorf("%s, line %d: %w", path, i+2, err)
			}
		}
	}
	return d, nil
}

// fullFit is least squares on all columns and an intercept, which the bootstrap takes as the truth.
type fullFit struct {
	x                 design
	fitted, residuals []float64
	sigma             float64
}

// fitLastColumn regresses the last column on the others.
func fitLastColumn(data design) (fullFit, error) {
	data = data.centred()
	n, p := data.samples, data.columns()-1
	fit, y := fullFit{x: design{n, data.values[:n*p]}, fitted: make([]float64, n)}, data.column(p)
	slopes, err := fit.x.slopes(y)
	for j, slope := range slopes {
		floats.AddScaled(fit.fitted, slope, data.column(j))
	}
	fit.residuals = floats.SubTo(make([]float64, n), y, fit.fitted)
	fit.sigma = floats.Norm(fit.residuals, 2) / math.Sqrt(float64(n-p-1))
	return fit, err
}

// bootstrap draws the same responses at every level.
func (f fullFit) bootstrap(level float64, trials int) ([]outcome, error) {
	options := &pb.Options{K: proto.Int32(2), Sigma: &f.sigma, Level: &level}
	return repeat(trials, 400, func(rng *rand.Rand) ([]outcome, error) {
		y := slices.Clone(f.fitted)
		for i := range y {
			y[i] += f.residuals[rng.IntN(len(y))]
		}
		return f.x.outcomes(y, f.fitted, options)
	})
}

// commonestModel is the share of trials that selected the most frequent pair.
func commonestModel(found []outcome) float64 {
	counts, most := map[[2]int64]int{}, 0
	for pair := range slices.Chunk(found, 2) {
		model := [2]int64{min(pair[0].Index, pair[1].Index), max(pair[0].Index, pair[1].Index)}
		counts[model]++
		most = max(most, counts[model])
	}
	return float64(2*most) / float64(len(found))
}

func diabetesBootstrap(s study) (string, error) {
	data, err := readNumbers(s.diabetes)
	if err != nil {
		return "", err
	}
	fit, err := fitLastColumn(data)
	if err != nil {
		return "", err
	}
	trials := s.scaled(2000)
	var exact, naive []float64
	var found []outcome
	for _, level := range levels {
		if found, err = fit.bootstrap(level, trials); err != nil {
			return "", err
		}
		exact, naive = append(exact, share(found, outcome.covered)), append(naive, share(found, outcome.naiveCovered))
	}
	f := newFigure("Coverage on the diabetes data, by residual bootstrap", "Nominal level", "Share that cover the true slope")
	f.add("nominal", guide, []float64{0.5, 1}, []float64{0.5, 1})
	f.add("exact", exactPoints, levels, exact)
	f.add("naive z", naivePoints, levels, naive)
	f.X.Tick.Marker, f.Y.Tick.Marker = ticks(levels...), ticks(0.5, 0.6, 0.7, 0.8, 0.9, 1)
	t := table{row("Nominal level", "%g", levels...), row("Exact", "%.3f", exact...), row("Naive z", "%.3f", naive...)}
	text := fmt.Sprintf("%v\nBoth intervals of each of %d trials count, with σ = %.2f. The commonest pair of columns is selected in %.1f%% of trials.",
		t, trials, fit.sigma, 100*commonestModel(found))
	return text, f.save(s.figure("diabetes.svg"))
}
