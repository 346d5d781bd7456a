package job_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/noise"
)

// byRow shows one block of floats row by row, and in no other way.
type byRow struct {
	block.Matrix
	block *block.Block
}

func (byRow) Read(context.Context, block.Want, func(*block.Block) error) error {
	return errors.New("the matrix was not sieved")
}

func (m byRow) ViewRows(columns block.Range, _ int, visit func(int, [][]byte) error) error {
	const together = 7
	size := block.ColumnBytes(m.Encoding(), 1)
	for first := 0; first < samples; first += together {
		rows := make([][]byte, min(together, samples-first))
		for r := range rows {
			for j := int(columns.Start); j < int(columns.End); j++ {
				rows[r] = append(rows[r], m.block.Data[(j*samples+first+r)*size:][:size]...)
			}
		}
		if err := visit(first, rows); err != nil {
			return err
		}
	}
	return nil
}

// awkward has every kind of column that sums without a shift get wrong, and hundreds of copies of a winner.
func awkward(seed int64, encoding block.Encoding) *block.Block {
	const width = 2300
	values := slices.Concat(block.View[float64](blocks()[0].Data), noise.Normal(seed, samples*(width-perBlock)))
	for j := perBlock; j < width; j++ {
		column := values[j*samples:][:samples]
		for i := range column {
			switch j % 11 {
			case 0:
				column[i] = -2 * values[samples+i]
			case 1:
				column[i] += 1e6
			case 2:
				column[i] += 100
			case 3:
				column[i] = float64(j % 2)
			}
		}
		if j%11 == 4 {
			column[j%samples] = math.NaN()
		}
	}
	b := &block.Block{Columns: width, Encoding: encoding, Data: block.Bytes(values)}
	if encoding == block.Float32 {
		singles := make([]float32, len(values))
		for i, v := range values {
			singles[i] = float32(v)
		}
		b.Data = block.Bytes(singles)
	}
	return b
}

func TestSievingRowsGivesTheAnswerOfScanningColumns(t *testing.T) {
	for seed, o := range []*pb.Options{
		{}, {OnePass: true}, {NoStandardize: true, Sigma: new(1.0)}, {NoIntercept: true},
		{Target: pb.Target_TARGET_MARGINAL}, {Method: pb.Method_METHOD_SCREEN_NNLS},
		{Randomize: new(0.25), Seed: new(int64(1)), Sigma: new(1.0)},
		{Condition: pb.Condition_CONDITION_COLUMN}, {Threshold: new(1e-5), Sigma: new(1.5)},
		{Family: pb.Family_FAMILY_EMPIRICAL}, {Family: pb.Family_FAMILY_BINOMIAL, Condition: pb.Condition_CONDITION_COLUMN},
	} {
		for _, encoding := range []block.Encoding{block.Float64, block.Float32} {
			b, req := awkward(int64(10+seed), encoding), request(o)
			columns := block.InMemory(samples, b)
			var done atomic.Int64
			got := must(job.Run(t.Context(), req, byRow{columns, b}, func(_ int, sofar, _ int64) { done.Store(max(sofar, done.Load())) }))
			want := must(job.Run(t.Context(), req, columns, nil))
			requireSame(t, got, want)
			got.Coefficients, want.Coefficients, got.Sigma = nil, nil, want.Sigma
			if !proto.Equal(got, want) || done.Load() < want.P/2 {
				t.Errorf("got %v after progress to %d, want %v", got, done.Load(), want)
			}
		}
	}
}

func TestASieveNoticesOtherDataAndInfinities(t *testing.T) {
	for _, column := range []int{50, 56, 59} { // ordinary, of large mean, and with a missing cell
		b := awkward(1, block.Float64)
		values := block.View[float64](b.Data)
		m := byRow{block.InMemory(samples, b), b}
		_, err := job.Run(t.Context(), request(&pb.Options{}), m, func(pass int, done, _ int64) {
			if pass == 2 && done == 0 {
				values[column*samples+2] += 1e-6
			}
		})
		requireFault(t, err, fault.DataChanged, "changed between passes")

		values[column*samples+2] = math.Inf(1)
		_, err = job.Run(t.Context(), request(&pb.Options{}), m, nil)
		requireFault(t, err, fault.InvalidData, "infinite at sample 3")
	}
}
