package job_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/noise"
)

const samples, columns, perBlock = 60, 240, 40

func blocks() []*block.Block {
	values := noise.Normal(1, samples*columns)
	copy(values[200*samples:], values[:samples]) // a duplicate of a signal, in a later block
	var all []*block.Block
	for part := range slices.Chunk(values, samples*perBlock) {
		all = append(all, &block.Block{FirstIndex: int64(len(all) * perBlock), Columns: perBlock, Encoding: block.Float64, Data: block.Bytes(part)})
	}
	return all
}

// request has few contenders, so that every method needs more than one pass.
func request(o *pb.Options) *pb.CreateJobRequest {
	x, y := block.View[float64](blocks()[0].Data), noise.Normal(2, samples)
	for i := range y {
		y[i] += x[i] + 0.7*x[samples+i] + 0.5*x[2*samples+i]
	}
	y[5] = math.NaN()
	o.Contenders = new(max(10, o.GetK()))
	req := &pb.CreateJobRequest{Y: y, Covariates: []*pb.Covariate{{Name: "age", Values: noise.Normal(3, samples)}}, Options: o}
	for i, draw := range noise.Normal(4, samples) {
		switch o.Family {
		case pb.Family_FAMILY_EMPIRICAL:
			req.Weights = append(req.Weights, math.Exp(draw/2))
		case pb.Family_FAMILY_BINOMIAL:
			y[i] = min(max(math.Ceil(y[i]), 0), 1)
		case pb.Family_FAMILY_COX:
			y[i], req.Event = math.Exp(-y[i]), append(req.Event, min(max(math.Ceil(draw+1), 0), 1))
		}
	}
	return req
}

func run(t *testing.T, req *pb.CreateJobRequest) *pb.Result {
	t.Helper()
	return must(job.Run(t.Context(), req, block.InMemory(samples, blocks()...), nil))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func push(j *job.Job, parts ...*block.Block) (*job.Job, error) {
	scan := j.NewScan()
	for _, b := range parts {
		if err := scan.Add(b); err != nil {
			return nil, err
		}
	}
	return j.With(scan.Summary())
}

func requireFault(t *testing.T, err error, reason pb.Reason, words string) {
	t.Helper()
	if fault.ReasonOf(err) != reason || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v (%v), want %v with %q", err, fault.ReasonOf(err), reason, words)
	}
}

func requireSame(t *testing.T, got, want *pb.Result) {
	t.Helper()
	if len(got.Coefficients) != len(want.Coefficients) || len(want.Coefficients) == 0 || got.Passes != want.Passes ||
		len(got.Contrasts) != len(want.Contrasts) || !slices.Equal(got.WarningCodes, want.WarningCodes) {
		t.Fatalf("got %v, want %v", got, want)
	}
	for i, w := range slices.Concat(want.Coefficients, want.Contrasts) {
		g := slices.Concat(got.Coefficients, got.Contrasts)[i]
		same := g.Name == w.Name && g.DuplicateCount == w.DuplicateCount
		for _, pair := range [][2]float64{{g.StdError, w.StdError}, {g.VLower, w.VLower}, {g.VUpper, w.VUpper}, {g.CiLower, w.CiLower}, {g.GetVMirror(), w.GetVMirror()}} {
			same = same && (pair[0] == pair[1] || math.Abs(pair[0]-pair[1]) <= 1e-9*(1+math.Abs(pair[1])))
		}
		if !same {
			t.Errorf("got %v, want %v", g, w)
		}
	}
}
