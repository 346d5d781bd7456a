package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/noise"
	"github.com/screend/screend/internal/truncgauss"
)

// answer is the dense result, with what is needed to select again.
type answer struct {
	*adjusted
	*pb.Result
	event *event
	k     int
	etas  map[int64][]float64 // by raw index, in raw units
}

func solveDense(p problem) *answer {
	a, o := adjust(p), p.options
	d := &answer{adjusted: a, etas: map[int64][]float64{}, Result: &pb.Result{
		N: int32(len(a.y)), P: int64(len(p.x)), Method: o.Method, Level: 0.95, Sigma: o.GetSigma(),
		NullValue: o.NullValue, Randomize: o.Randomize, Exact: true,
		DroppedSamples: int32(len(p.y) - len(a.y)), ImputedCells: int64(a.imputed), ConstantColumns: int64(a.constant),
	}}
	d.fillDefaults(o)
	y := a.y
	if o.Randomize != nil {
		y = a.z.residual(plus(y, d.Sigma*math.Sqrt(*o.Randomize), noise.Normal(o.GetSeed(), len(y))))
	}
	d.event = d.selectOn(y)
	if o.Target == pb.Target_TARGET_MARGINAL {
		for _, j := range d.event.chosen {
			d.fit([]int{j})
		}
		return d
	}
	var earlier span
	d.fit(slices.DeleteFunc(slices.Sorted(slices.Values(d.event.chosen)), func(j int) bool { return !earlier.add(a.x[j]) }))
	return d
}

func (d *answer) fillDefaults(o *pb.Options) {
	if d.k = int(o.GetK()); o.K == nil {
		d.k = min(10, len(d.y)-len(d.z), len(d.x))
	}
	if o.Level != nil {
		d.Level = *o.Level
	}
	if o.Sigma == nil {
		d.Sigma = d.estimateSigma(int(d.P))
	}
	if d.Lambda = o.Lambda; o.Lambda == nil && penalized(o.Method) {
		d.Lambda = proto.Float64(d.Sigma * math.Sqrt(2*math.Log(float64(d.P))))
	}
}

func (d *answer) selectOn(y []float64) *event {
	return selectOn(d.x, y, d.Method, d.k, d.GetLambda())
}

func (d *answer) fit(model []int) {
	for i, eta := range contrasts(pick(d.x, model)) {
		j := model[i]
		c := d.infer(scaled(1/d.scale[j], eta))
		c.Index, c.Score = int64(d.index[j]), floats.Dot(d.x[j], d.y)
		c.DuplicateCount = int64(len(d.duplicates[j]))
		for _, twin := range d.duplicates[j][:min(20, c.DuplicateCount)] {
			c.Duplicates = append(c.Duplicates, &pb.ColumnLabel{Index: int64(twin)})
		}
		d.etas[c.Index] = scaled(1/d.scale[j], eta)
		d.Coefficients = append(d.Coefficients, c)
	}
}

func (d *answer) infer(eta []float64) *pb.Coefficient {
	estimate, bounded, se := floats.Dot(eta, d.y), floats.Dot(eta, d.event.y), d.Sigma*norm(eta)
	lower, upper := d.event.limits(eta)
	pivot := truncgauss.Pivot{Lower: lower / se, Upper: upper / se, Gamma: d.GetRandomize(), Noise: (bounded - estimate) / se}
	exact := truncgauss.Envelope{Outer: pivot, Inner: pivot}
	from, to := exact.Interval(d.Level)
	null, z := (d.NullValue-estimate)/se, math.Sqrt2*math.Erfinv(d.Level)
	c := &pb.Coefficient{
		Estimate: estimate, StdError: se, VLower: bounded + lower, VUpper: bounded + upper,
		PValue: exact.PValue(null), CiLower: estimate + se*from, CiUpper: estimate + se*to,
		NaivePValue: math.Erfc(math.Abs(null) / math.Sqrt2), NaiveLower: estimate - z*se, NaiveUpper: estimate + z*se,
	}
	if median, ok := pivot.Median(); ok {
		c.AdjustedEstimate = proto.Float64(estimate + se*median)
	}
	if d.Randomize != nil {
		c.RandomizedEstimate = &bounded
	}
	return c
}

// fitsExactly reports that plain NNLS leaves no residual, which the engine refuses.
func (d *answer) fitsExactly() bool {
	return d.Method == nnls && norm(spanOf(pick(d.x, d.event.chosen)).residual(d.event.y)) < dependentBelow*norm(d.event.y)
}
