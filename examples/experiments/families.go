package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
)

const (
	studySamples, studyColumns = 2000, 5000
	studySlope                 = 8 // standard errors
)

// counts is a column-major matrix of small whole numbers.
type counts struct {
	samples int
	values  []int8
}

// drawCounts has each column draw its cells from a law of its own.
func drawCounts(samples, columns int, law func() func() float64) counts {
	c := counts{samples, make([]int8, samples*columns)}
	for column := range slices.Chunk(c.values, samples) {
		cell := law()
		for i := range column {
			column[i] = int8(max(math.MinInt8, min(cell(), math.MaxInt8)))
		}
	}
	return c
}

// variants have allele frequencies from 0.003 to 0.5, even on a log scale.
func variants(rng *rand.Rand, samples, columns int) counts {
	return drawCounts(samples, columns, func() func() float64 {
		frequency := 0.003 * math.Pow(0.5/0.003, rng.Float64())
		return func() float64 { return math.Floor(rng.Float64()+frequency) + math.Floor(rng.Float64()+frequency) }
	})
}

// sparseCounts are geometric, with log-normal means around 0.08.
func sparseCounts(rng *rand.Rand, samples, columns int) counts {
	return drawCounts(samples, columns, func() func() float64 {
		rate := math.Log1p(math.Exp(2.5 - 1.2*rng.NormFloat64()))
		return func() float64 { return math.Floor(rng.ExpFloat64() / rate) }
	})
}

// denseColumns are normal, rounded to a twentieth of their spread.
func denseColumns(rng *rand.Rand, samples, columns int) counts {
	return drawCounts(samples, columns, func() func() float64 { return func() float64 { return math.Round(20 * rng.NormFloat64()) } })
}

// common draws a column that is not 0 in at least a fifth of the samples.
func (c counts) common(rng *rand.Rand) (index int, column []float64) {
	for {
		index, column = rng.IntN(len(c.values)/c.samples), nil
		for _, v := range c.values[index*c.samples:][:c.samples] {
			column = append(column, float64(v))
		}
		if share(column, func(v float64) bool { return v != 0 }) >= 0.2 {
			return index, column
		}
	}
}

func (c counts) run(req *pb.CreateJobRequest) (*pb.Result, error) {
	all := &block.Block{Columns: int32(len(c.values) / c.samples), Encoding: block.Int8, Data: block.Bytes(c.values)}
	return job.Run(context.Background(), req, block.InMemory(c.samples, all), nil)
}

// response is a kind of outcome. variance is about a sample's information on its linear predictor.
type response struct {
	family   pb.Family
	variance float64
	draw     func(rng *rand.Rand, linear float64) (y, event float64)
}

func additive(noise func(*rand.Rand) float64) response {
	return response{pb.Family_FAMILY_EMPIRICAL, 1, func(rng *rand.Rand, linear float64) (float64, float64) { return linear + noise(rng), 0 }}
}

func logNormal(rng *rand.Rand) float64 {
	law := distuv.LogNormal{Sigma: 1}
	return (math.Exp(rng.NormFloat64()) - law.Mean()) / law.StdDev()
}

func caseControl(rate float64) response {
	return response{pb.Family_FAMILY_BINOMIAL, rate * (1 - rate), func(rng *rand.Rand, linear float64) (float64, float64) {
		return math.Floor(rng.Float64() + 1/(1+math.Exp(-linear)*(1-rate)/rate)), 0
	}}
}

func survival(rate float64) response {
	return response{pb.Family_FAMILY_COX, rate, func(rng *rand.Rand, linear float64) (float64, float64) {
		time, censored := rng.ExpFloat64()/math.Exp(linear), rng.ExpFloat64()*rate/(1-rate)
		if time < censored {
			return time, 1
		}
		return censored, 0
	}}
}

// request has one covariate, of slope 0.5, beside the signal.
func (r response) request(rng *rand.Rand, signal []float64) *pb.CreateJobRequest {
	req := &pb.CreateJobRequest{Covariates: []*pb.Covariate{{Values: noised(rng, make([]float64, len(signal)))}}}
	for i, z := range req.Covariates[0].Values {
		y, event := r.draw(rng, signal[i]+z/2)
		if req.Y = append(req.Y, y); r.family == pb.Family_FAMILY_COX {
			req.Event = append(req.Event, event)
		}
	}
	return req
}

// errorTrial is one response that no column affects, and one that a common column does.
type errorTrial struct {
	naive, gaussian, set, column []float64 // p-values
	warned                       bool
	covers                       []bool // the true slope, if its column was selected
}

func (r response) trial(x counts, rng *rand.Rand) ([]errorTrial, error) {
	var t errorTrial
	var failure error
	run := func(req *pb.CreateJobRequest, o *pb.Options) *pb.Result {
		req.Options, o.Contenders = o, new(int32(64)) // which changes only the time
		result, err := x.run(req)
		if err != nil {
			failure = err
		}
		return result
	}
	byColumn := &pb.Options{Family: r.family, Condition: pb.Condition_CONDITION_COLUMN}
	req := r.request(rng, make([]float64, x.samples))
	t.set = pValues(run(req, &pb.Options{Family: r.family}), (*pb.Coefficient).GetPValue)
	t.column = pValues(run(req, byColumn), (*pb.Coefficient).GetPValue)
	if req.Event != nil {
		req.Y, req.Event = req.Event, nil
	}
	plain := run(req, &pb.Options{})
	t.naive, t.gaussian = pValues(plain, (*pb.Coefficient).GetNaivePValue), pValues(plain, (*pb.Coefficient).GetPValue)
	t.warned = slices.Contains(plain.GetWarningCodes(), string(fault.NotNormal))

	index, signal := x.common(rng)
	mean, spread := stat.MeanStdDev(signal, nil)
	slope := studySlope / spread / math.Sqrt(float64(x.samples)*r.variance)
	for i, v := range signal {
		signal[i] = slope * (v - mean)
	}
	for _, c := range run(r.request(rng, signal), byColumn).GetCoefficients() {
		if int(c.Index) == index {
			t.covers = append(t.covers, outcome{c, slope}.covered())
		}
	}
	return []errorTrial{t}, failure
}

func pValues(r *pb.Result, which func(*pb.Coefficient) float64) (values []float64) {
	for _, c := range r.GetCoefficients() {
		values = append(values, which(c))
	}
	return values
}

func errorRow(label string, trials []errorTrial) []string {
	cells := []string{label}
	var pooled [4][]float64
	var covers []bool
	for _, t := range trials {
		for i, values := range [][]float64{t.naive, t.gaussian, t.set, t.column} {
			pooled[i] = append(pooled[i], values...)
		}
		covers = append(covers, t.covers...)
	}
	for _, values := range pooled {
		under := func(p float64) float64 { return 100 * share(values, func(v float64) bool { return v < p }) }
		cells = append(cells, fmt.Sprintf("%.1f (%.2f)", under(0.05), under(0.001)))
	}
	missed, warned := share(covers, func(c bool) bool { return !c }), share(trials, func(t errorTrial) bool { return t.warned })
	return append(cells, row("", "%.1f", 100*missed, 100*warned)[1:]...)
}

func errorsByFamily(s study) (string, error) {
	trials, rng := s.scaled(300), rand.New(rand.NewPCG(600, 1))
	columns := min(studyColumns, 100*trials)
	rare, sparse, dense := variants(rng, studySamples, columns), sparseCounts(rng, studySamples, columns), denseColumns(rng, studySamples, columns)
	t := table{{"Columns and response", "Naive", "Default", "Family", "Family, by column", "True slope missed", "`not-normal`"}}
	for i, kind := range []struct {
		label string
		x     counts
		response
	}{
		{"Variants, normal noise", rare, additive((*rand.Rand).NormFloat64)},
		{"Dense, exponential noise", dense, additive((*rand.Rand).ExpFloat64)},
		{"Variants, log-normal noise", rare, additive(logNormal)},
		{"Counts, log-normal noise", sparse, additive(logNormal)},
		{"Variants, 10% cases", rare, caseControl(0.1)},
		{"Counts, 10% cases", sparse, caseControl(0.1)},
		{"Variants, 15% events", rare, survival(0.15)},
		{"Counts, 15% events", sparse, survival(0.15)},
	} {
		all, err := repeat(trials, uint64(600+i), func(rng *rand.Rand) ([]errorTrial, error) { return kind.trial(kind.x, rng) })
		if err != nil {
			return "", err
		}
		t = append(t, errorRow(kind.label, all))
	}
	return fmt.Sprintf("%v\nEach row is from %d trials, of ten p-values each.", t, trials), nil
}
