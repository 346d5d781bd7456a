// Package servertest has what the tests of the server, its client and its command share.
package servertest

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/job"
)

// Problem is a seeded job and its columns.
type Problem struct {
	Request *pb.CreateJobRequest
	Blocks  []*block.Block
}

// NewProblem makes a job with so few contenders that it takes two passes.
func NewProblem(seed uint64, samples, blocks, width int) *Problem {
	random := rand.New(rand.NewPCG(seed, 1))
	normal := func(count int) []float64 {
		values := make([]float64, count)
		for i := range values {
			values[i] = random.NormFloat64()
		}
		return values
	}
	p := &Problem{Request: &pb.CreateJobRequest{
		Y: normal(samples), Options: &pb.Options{K: new(int32(4)), Sigma: new(1.0), Contenders: new(int32(5))},
	}}
	for i := range blocks {
		b := &block.Block{FirstIndex: int64(i * width), Columns: int32(width), Encoding: block.Float64, Data: block.Bytes(normal(samples * width))}
		for j := range width {
			b.Names = append(b.Names, "gene"+strconv.Itoa(i*width+j))
		}
		p.Blocks = append(p.Blocks, b)
	}
	return p
}

// Scattered leaves a gap after each block, so that each is a range of its own.
func (p *Problem) Scattered() *Problem {
	for i, b := range p.Blocks {
		b.FirstIndex = int64(i) << 30
	}
	return p
}

// Matrix is all the blocks.
func (p *Problem) Matrix() block.Matrix { return block.InMemory(len(p.Request.Y), p.Blocks...) }

// Columns is how many there are in all.
func (p *Problem) Columns() int64 { return p.Matrix().Columns() }

// Check compares a result with that of one clean run in this process.
func (p *Problem) Check(t testing.TB, got *pb.Result) {
	t.Helper()
	want, err := job.Run(t.Context(), proto.CloneOf(p.Request), p.Matrix(), nil)
	Must(t, err)
	if len(want.Coefficients) == 0 || len(got.GetCoefficients()) != len(want.Coefficients) || len(got.Contrasts) != len(want.Contrasts) ||
		len(got.Warnings) != len(want.Warnings) ||
		got.P != want.P || got.Passes != want.Passes || got.Exact != want.Exact || !Near(got.Sigma, want.Sigma) {
		t.Fatalf("got %v, want %v", got, want)
	}
	for i, w := range slices.Concat(want.Coefficients, want.Contrasts) {
		g := slices.Concat(got.Coefficients, got.Contrasts)[i]
		if g.Index != w.Index || g.Name != w.Name || !Near(g.Estimate, w.Estimate) || !Near(g.VLower, w.VLower) || !Near(g.VUpper, w.VUpper) ||
			!Near(g.GetVMirror(), w.GetVMirror()) || !Near(g.PValue, w.PValue) || !Near(g.CiLower, w.CiLower) || !Near(g.CiUpper, w.CiUpper) {
			t.Fatalf("got %v, want %v", g, w)
		}
	}
}

// Near says whether two numbers agree to a relative 1e-9.
func Near(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-9*min(math.Abs(a), math.Abs(b)) }

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
