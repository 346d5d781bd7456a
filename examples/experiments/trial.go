package main

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/job"
)

// nominal is the paper's level.
const nominal = 0.9

// repeat runs trials on all cores. Each has its own generator, so that the results do not depend on scheduling.
func repeat[T any](count int, seed uint64, trial func(*rand.Rand) ([]T, error)) ([]T, error) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	results, seeds := make([][]T, count), rand.New(rand.NewPCG(seed, 0))
	for i := range results {
		rng := rand.New(rand.NewPCG(seeds.Uint64(), seeds.Uint64()))
		group.Go(func() (err error) {
			results[i], err = trial(rng)
			return err
		})
	}
	err := group.Wait()
	return slices.Concat(results...), err
}

// design is a column-major matrix.
type design struct {
	samples int
	values  []float64
}

// gaussianDesign has unit-norm columns, each correlated by rho with the one before.
func gaussianDesign(rng *rand.Rand, samples, columns int, rho float64) design {
	d, latent := design{samples, make([]float64, samples*columns)}, noised(rng, make([]float64, samples))
	fresh := math.Sqrt(1 - rho*rho)
	for j := range columns {
		for i := range latent {
			latent[i] = rho*latent[i] + fresh*rng.NormFloat64()
		}
		floats.ScaleTo(d.column(j), 1/math.Sqrt(floats.Dot(latent, latent)), latent)
	}
	return d
}

func noised(rng *rand.Rand, mean []float64) []float64 {
	y := slices.Clone(mean)
	for i := range y {
		y[i] += rng.NormFloat64()
	}
	return y
}

func (d design) columns() int { return len(d.values) / d.samples }

func (d design) column(j int) []float64 { return d.values[j*d.samples : (j+1)*d.samples] }

// signal is the mean response when the given columns all have one slope.
func (d design) signal(slope float64, columns ...int) []float64 {
	mean := make([]float64, d.samples)
	for _, j := range columns {
		floats.AddScaled(mean, slope, d.column(j))
	}
	return mean
}

func (d design) run(y []float64, options *pb.Options) (*pb.Result, error) {
	all := &block.Block{Columns: int32(d.columns()), Encoding: block.Float64, Data: block.Bytes(d.values)}
	return job.Run(context.Background(), &pb.CreateJobRequest{Y: y, Options: options}, block.InMemory(d.samples, all), nil)
}

// selected is the columns of a result, in its order.
func (d design) selected(r *pb.Result) design {
	chosen := design{samples: d.samples}
	for _, c := range r.Coefficients {
		chosen.values = append(chosen.values, d.column(int(c.Index))...)
	}
	return chosen
}

// from is the samples from first on.
func (d design) from(first int) design {
	rest := design{samples: d.samples - first}
	for j := range d.columns() {
		rest.values = append(rest.values, d.column(j)[first:]...)
	}
	return rest
}

func (d design) centred() design {
	d.values = slices.Clone(d.values)
	for j := range d.columns() {
		floats.AddConst(-stat.Mean(d.column(j), nil), d.column(j))
	}
	return d
}

// slopes is least squares with no intercept. On the selected columns and the
// true mean, it gives what the intervals should cover.
func (d design) slopes(response []float64) ([]float64, error) {
	var beta mat.VecDense
	err := beta.SolveVec(mat.NewDense(d.columns(), d.samples, d.values).T(), mat.NewVecDense(d.samples, response))
	return beta.RawVector().Data, err
}

// ownSlopes is slopes for each column alone.
func (d design) ownSlopes(response []float64) (slopes []float64) {
	for j := range d.columns() {
		slopes = append(slopes, floats.Dot(d.column(j), response)/floats.Dot(d.column(j), d.column(j)))
	}
	return slopes
}

// outcome is a reported coefficient and its true value.
type outcome struct {
	*pb.Coefficient
	truth float64
}

// outcomes runs the engine on y, and finds the true values from y's mean.
func (d design) outcomes(y, mean []float64, options *pb.Options) ([]outcome, error) {
	r, err := d.run(y, options)
	if err != nil || len(r.Coefficients) == 0 {
		return nil, err
	}
	model := d.selected(r)
	if !options.NoIntercept {
		model = model.centred()
	}
	truths, err := model.slopes(mean)
	if r.Target == pb.Target_TARGET_MARGINAL {
		truths, err = model.ownSlopes(mean), nil
	}
	if err != nil {
		return nil, err
	}
	found := make([]outcome, len(truths))
	for i, truth := range truths {
		found[i] = outcome{r.Coefficients[i], truth}
	}
	return found, nil
}

func (o outcome) covered() bool      { return o.CiLower <= o.truth && o.truth <= o.CiUpper }
func (o outcome) naiveCovered() bool { return o.NaiveLower <= o.truth && o.truth <= o.NaiveUpper }

func share[T any](values []T, holds func(T) bool) float64 {
	count := 0
	for _, value := range values {
		if holds(value) {
			count++
		}
	}
	return float64(count) / float64(len(values))
}
