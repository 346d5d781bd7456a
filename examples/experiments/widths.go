package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
)

const (
	wideSamples, wideColumns = 500, 20000
	wideK, wideSignals       = 10, 5
	wideSlope                = 6      // standard errors
	wideThreshold            = 2.5e-4 // passes five noise columns on average, so about k in all
	selectingSamples         = wideSamples * 80 / 100
)

// The approaches, in the table's order.
const (
	naiveApproach = iota
	exactApproach
	onePassApproach
	randomizedApproach
	columnApproach
	thresholdApproach
	splitApproach
)

var approachNames = []string{"naive z", "exact", "`--one-pass`", "`--randomize 0.25`", "`--condition column`", "`--threshold 2.5e-4`", "80/20 split"}

// interval is what the table needs to know of one interval.
type interval struct {
	approach int
	covers   bool
	width    float64 // over the naive one for the same columns on all samples
	signal   bool    // its column is a true signal
	nonZero  bool    // it excludes zero
}

// wideTrial is one response on a design with far more columns than samples.
type wideTrial struct {
	x         design
	signals   []int
	mean, y   []float64
	intervals []interval
}

func wideOptions() *pb.Options {
	return &pb.Options{K: proto.Int32(wideK), Sigma: proto.Float64(1), Level: proto.Float64(nominal)}
}

func (w *wideTrial) record(approach int, full *pb.Coefficient, lower, upper, truth float64) {
	w.intervals = append(w.intervals, interval{
		approach: approach, covers: lower <= truth && truth <= upper, nonZero: lower > 0 || upper < 0,
		width:  (upper - lower) / (full.NaiveUpper - full.NaiveLower),
		signal: slices.Contains(w.signals, int(full.Index)),
	})
}

func (w *wideTrial) conditional(approach int, seed int64) error {
	options := wideOptions()
	switch approach {
	case onePassApproach:
		options.OnePass = true
	case randomizedApproach:
		options.Randomize, options.Seed = proto.Float64(0.25), &seed
	case columnApproach:
		options.Condition = pb.Condition_CONDITION_COLUMN
	case thresholdApproach:
		options.K, options.Threshold = nil, proto.Float64(wideThreshold)
	}
	found, err := w.x.outcomes(w.y, w.mean, options)
	for _, o := range found {
		w.record(approach, o.Coefficient, o.CiLower, o.CiUpper, o.truth)
		if approach == exactApproach {
			w.record(naiveApproach, o.Coefficient, o.NaiveLower, o.NaiveUpper, o.truth)
		}
	}
	return err
}

// split selects on the first samples, and takes z intervals from the rest.
func (w *wideTrial) split() error {
	first := slices.Concat(w.y[:selectingSamples], slices.Repeat([]float64{math.NaN()}, wideSamples-selectingSamples))
	selecting := wideOptions()
	selecting.OnePass, selecting.Contenders = true, selecting.K // only the selection is used
	chosen, err := w.x.run(first, selecting)
	if err != nil {
		return err
	}
	model := w.x.selected(chosen)
	onAll, err := model.run(w.y, wideOptions())
	if err != nil {
		return err
	}
	heldOut, err := model.from(selectingSamples).outcomes(w.y[selectingSamples:], w.mean[selectingSamples:], wideOptions())
	for _, o := range heldOut {
		full := onAll.Coefficients[slices.IndexFunc(onAll.Coefficients, func(c *pb.Coefficient) bool { return c.Index == o.Index })]
		full = &pb.Coefficient{Index: chosen.Coefficients[o.Index].Index, NaiveLower: full.NaiveLower, NaiveUpper: full.NaiveUpper}
		w.record(splitApproach, full, o.NaiveLower, o.NaiveUpper, o.truth)
	}
	return err
}

func compareApproaches(x design, rng *rand.Rand) ([]interval, error) {
	w := wideTrial{x: x, signals: rng.Perm(x.columns())[:wideSignals]}
	w.mean = x.signal(wideSlope, w.signals...)
	w.y = noised(rng, w.mean)
	for _, approach := range []int{exactApproach, onePassApproach, randomizedApproach} {
		if err := w.conditional(approach, rng.Int64N(1<<53)); err != nil {
			return nil, err
		}
	}
	err := errors.Join(w.conditional(columnApproach, 0), w.conditional(thresholdApproach, 0), w.split())
	return w.intervals, err
}

func approachRow(design string, approach int, all []interval, trials int) []string {
	own := slices.DeleteFunc(slices.Clone(all), func(i interval) bool { return i.approach != approach })
	var widths []float64
	for _, i := range own {
		widths = append(widths, i.width)
	}
	slices.Sort(widths)
	perTrial := float64(len(own)) / float64(trials)
	return row(design+", "+approachNames[approach], "%.2f", slices.Concat(
		[]float64{share(own, func(i interval) bool { return i.covers })},
		quantiles(widths, 0.5, 0.9),
		[]float64{
			perTrial * share(own, func(i interval) bool { return i.signal }),
			perTrial * share(own, func(i interval) bool { return i.signal && i.nonZero }),
		})...)
}

func widthsByApproach(s study) (string, error) {
	trials := s.scaled(200)
	t := table{{"Design and approach", "Coverage", "Median width", "90th percentile", "Signals selected", "Signals found"}}
	for i, name := range []string{"Independent", "Correlated"} {
		seed := uint64(500 + i)
		x := gaussianDesign(rand.New(rand.NewPCG(seed, 1)), wideSamples, wideColumns, 0.8*float64(i))
		all, err := repeat(trials, seed, func(rng *rand.Rand) ([]interval, error) { return compareApproaches(x, rng) })
		if err != nil {
			return "", err
		}
		for approach := range approachNames {
			t = append(t, approachRow(name, approach, all, trials))
		}
	}
	return fmt.Sprintf("%v\nEach row is from all intervals of %d trials.", t, trials), nil
}
