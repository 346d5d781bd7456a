package job_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
)

func inSecondPass(t *testing.T, req *pb.CreateJobRequest) *job.Job {
	return must(must(push(must(job.New(req)), blocks()...)).FinishPass(t.Context(), columns))
}

func TestOtherDataInALaterPassIsNeverAnAnswer(t *testing.T) {
	req := request(&pb.Options{})
	for name, change := range map[string]func(values []float64){
		"one bit":  func(v []float64) { v[77] = math.Nextafter(v[77], 9) },
		"two rows": func(v []float64) { v[0], v[8] = v[8], v[0] },
		"two columns": func(v []float64) {
			first := slices.Clone(v[:samples])
			copy(v, v[samples:2*samples])
			copy(v[samples:], first)
		},
	} {
		t.Run(name, func(t *testing.T) {
			changed := blocks()
			change(block.View[float64](changed[3].Data))
			j := must(push(inSecondPass(t, req), changed...))
			_, err := j.FinishPass(t.Context(), columns)
			requireFault(t, err, fault.DataChanged, "changed between passes")

			j = must(must(push(j.RestartPass(), blocks()...)).FinishPass(t.Context(), columns))
			requireSame(t, j.Describe().Result, run(t, req))
		})
	}
}

// changing alters its data once it has been read.
type changing struct {
	block.Matrix
	change func()
}

func (c changing) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	defer c.change()
	return c.Matrix.Read(ctx, want, visit)
}

func TestARunInTheProcessNoticesOtherDataToo(t *testing.T) {
	for _, change := range []func(values []float64){
		func(v []float64) { v[77] += 1e-9 },
		func(v []float64) { v[1], v[8] = v[8], v[1] },
		func(v []float64) { v[3] = math.NaN() },
		func(v []float64) { floats.Scale(-1, v[:samples]) },
	} {
		all := blocks()
		m := changing{block.InMemory(samples, all...), func() { change(block.View[float64](all[3].Data)) }}
		_, err := job.Run(t.Context(), request(&pb.Options{}), m, nil)
		requireFault(t, err, fault.DataChanged, "changed between passes")
	}
}

func TestAPassEndsOnlyWithAllOfItsColumns(t *testing.T) {
	req, all := request(&pb.Options{}), blocks()
	j := must(push(must(job.New(req)), all[1:]...))
	_, err := j.FinishPass(t.Context(), columns)
	requireFault(t, err, fault.ColumnsMissing, "200 of 240")
	_, err = j.FinishPass(t.Context(), 100)
	requireFault(t, err, fault.ColumnsMissing, "not 100")

	j = must(push(inSecondPass(t, req), all[1:]...))
	_, err = j.FinishPass(t.Context(), columns-perBlock)
	requireFault(t, err, fault.ColumnsMissing, "lacks columns 0-39")
	all[0].FirstIndex = 1000
	_, err = push(j, all[0])
	requireFault(t, err, fault.DataChanged, "1000-1039 were not in the first pass")
}

func TestRepeatsCountOnceAndRacesAreAborted(t *testing.T) {
	req, all := request(&pb.Options{OnePass: true}), blocks()
	j := must(job.New(req))
	slow, stale := j.NewScan(), j.NewScan()
	for _, b := range all[:2] {
		must(0, slow.Add(b))
		must(0, stale.Add(b))
	}
	_, err := j.RestartPass().With(stale.Summary())
	requireFault(t, err, fault.Overlap, "restarted")

	j = must(push(j, all[1], all[1], block.Slice(all[2], samples, block.Range{Start: 90, End: 100})))
	_, err = j.With(slow.Summary())
	requireFault(t, err, fault.Overlap, "40-79")
	if must(push(j, all[1])) != j {
		t.Error("a repeated push changed the job")
	}
	j = must(must(push(j, all...)).FinishPass(t.Context(), columns))
	requireSame(t, j.Describe().Result, run(t, req))
}

func TestBadRequestsNameTheCure(t *testing.T) {
	options := func(o *pb.Options) func(*pb.CreateJobRequest) { return func(r *pb.CreateJobRequest) { r.Options = o } }
	for _, c := range []struct {
		reason pb.Reason
		words  string
		change func(*pb.CreateJobRequest)
	}{
		{fault.InvalidOption, "`sigma` is 0", options(&pb.Options{Sigma: new(0.0)})},
		{fault.InvalidOption, "`sigma` is NaN", options(&pb.Options{Sigma: new(math.NaN())})},
		{fault.InvalidOption, "such as 0.95", options(&pb.Options{Level: new(95.0)})},
		{fault.InvalidOption, "`k` is 0", options(&pb.Options{K: new(int32(0))})},
		{fault.InvalidOption, "unknown", options(&pb.Options{Method: 99})},
		{fault.InvalidOption, "screen-lasso", options(&pb.Options{Method: pb.Method_METHOD_LASSO, K: new(int32(2))})},
		{fault.InvalidOption, "give `lambda`", options(&pb.Options{Method: pb.Method_METHOD_LASSO, NoStandardize: true})},
		{fault.InvalidOption, "`one_pass` does not go with `method=omp`", options(&pb.Options{Method: pb.Method_METHOD_OMP, OnePass: true})},
		{fault.InvalidOption, "give `sigma`", options(&pb.Options{Randomize: new(0.25), OnePass: true})},
		{fault.InvalidOption, "add `randomize=0.25`", options(&pb.Options{Seed: new(int64(1))})},
		{fault.InvalidOption, "`contenders` is 3", options(&pb.Options{K: new(int32(4)), Contenders: new(int32(3))})},
		{fault.InvalidOption, "select with `threshold`", options(&pb.Options{Condition: pb.Condition_CONDITION_COLUMN, OnePass: true})},
		{fault.InvalidOption, "`k` does not go with `threshold`", options(&pb.Options{Threshold: new(0.01), K: new(int32(2))})},
		{fault.InvalidOption, "or use `method=screen`", options(&pb.Options{Threshold: new(0.01), Method: pb.Method_METHOD_OMP})},
		{fault.InvalidOption, "or use `method=screen`", options(&pb.Options{Family: pb.Family_FAMILY_BINOMIAL, Method: pb.Method_METHOD_LASSO})},
		{fault.InvalidOption, "such as 5e-8", options(&pb.Options{Threshold: new(1.0)})},
		{fault.InvalidOption, "needs `event`", options(&pb.Options{Family: pb.Family_FAMILY_COX})},
		{fault.InvalidOption, "fixes the variance", options(&pb.Options{Family: pb.Family_FAMILY_BINOMIAL, Sigma: new(1.0)})},
		{fault.InvalidOption, "no weight but 0", options(&pb.Options{Contrast: []*pb.Contrast{{}}})},
		{fault.InvalidOption, "note_codes", func(r *pb.CreateJobRequest) { r.Notes, r.NoteCodes = []string{"Mind."}, []string{"Two words"} }},
		{fault.NoAnswer, "at least 4 columns pass", options(&pb.Options{Threshold: new(0.5), Contenders: new(int32(3))})},
		{fault.InvalidData, "two values", options(&pb.Options{Family: pb.Family_FAMILY_BINOMIAL})},
		{fault.InvalidData, "`weights` is negative", func(r *pb.CreateJobRequest) { r.Weights = r.Covariates[0].Values }},
		{fault.InvalidData, "weights that are all 0", func(r *pb.CreateJobRequest) { r.Weights = make([]float64, samples) }},
		{fault.NoAnswer, "at most 57", options(&pb.Options{K: new(int32(58))})},
		{fault.InvalidData, "is constant (2", func(r *pb.CreateJobRequest) { r.Y = slices.Repeat([]float64{2}, samples) }},
		{fault.InvalidData, "among the covariates", func(r *pb.CreateJobRequest) { r.Covariates[0].Values = r.Y }},
		{fault.InvalidData, "+Inf at sample 8", func(r *pb.CreateJobRequest) { r.Y[7] = math.Inf(1) }},
		{fault.InvalidData, `"age" has 3 values`, func(r *pb.CreateJobRequest) { r.Covariates[0].Values = []float64{1, 2, 3} }},
		{fault.InvalidData, "none of the 60", func(r *pb.CreateJobRequest) { r.Y = slices.Repeat([]float64{math.NaN()}, samples) }},
		{fault.InvalidData, "60 samples but the response has 59", func(r *pb.CreateJobRequest) { r.Y = r.Y[1:] }},
		{fault.InvalidBlock, "widest", func(r *pb.CreateJobRequest) { r.WidestEncoding = block.Int8 }},
	} {
		req := request(&pb.Options{})
		c.change(req)
		_, err := job.Run(t.Context(), req, block.InMemory(samples, blocks()...), nil)
		requireFault(t, err, c.reason, c.words)
	}
}

func TestAnInfiniteCellIsNamed(t *testing.T) {
	b := blocks()[1]
	block.View[float64](b.Data)[3*samples+9] = math.Inf(-1)
	_, err := push(must(job.New(request(&pb.Options{}))), b)
	requireFault(t, err, fault.InvalidData, `"x43" (index 43) is infinite at sample 10`)
}

func TestACopyOfTheResponseIsPointedOut(t *testing.T) {
	req := request(&pb.Options{Sigma: new(1.0), K: new(int32(2))})
	for i, v := range block.View[float64](blocks()[0].Data)[7*samples : 8*samples] {
		req.Y[i] = 32 + 1.8*v
	}
	if got := run(t, req).Warnings; !slices.Contains(got, "Column \"x7\" is the response itself, up to its units; `exclude` it.") {
		t.Errorf("the warnings are %q", got)
	}
}

func TestARoundedCopyOfAColumnIsPointedOut(t *testing.T) {
	all := blocks()
	values := block.View[float64](all[0].Data)
	for i, v := range values[:samples] {
		values[9*samples+i] = float64(float32(32 + 1.8*v))
	}
	r := must(job.Run(t.Context(), request(&pb.Options{Sigma: new(1.0), K: new(int32(3))}), block.InMemory(samples, all...), nil))
	if !slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, `mean little: "x0", "x9".`) }) {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}
