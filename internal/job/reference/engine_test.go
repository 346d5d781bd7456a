package reference

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/job"
)

func (p problem) String() string {
	return fmt.Sprintf("seed %d, %d x %d, %d covariates, {%v}", p.seed, len(p.y), len(p.x), len(p.covariates), p.options)
}

func (p problem) runOn(m block.Matrix) (*pb.Result, error) {
	request := &pb.CreateJobRequest{Y: p.y, Weights: p.weights, Event: p.event, Options: p.options, WidestEncoding: m.Encoding()}
	for _, values := range p.covariates {
		request.Covariates = append(request.Covariates, &pb.Covariate{Values: values})
	}
	return job.Run(context.Background(), request, m, nil)
}

func (p problem) matrix(encoding block.Encoding, width int) block.Matrix {
	return block.InMemory(len(p.y), p.blocks(encoding, width)...)
}

func (p problem) try() (*pb.Result, error) { return p.runOn(p.matrix(block.Float64, len(p.x))) }

func (p problem) run(t *testing.T) *pb.Result {
	t.Helper()
	return p.mustRunOn(t, p.matrix(block.Float64, len(p.x)))
}

func (p problem) mustRunOn(t *testing.T, m block.Matrix) *pb.Result {
	t.Helper()
	result, err := p.runOn(m)
	if err != nil {
		t.Fatalf("%v: %v", p, err)
	}
	return result
}

func (p problem) blocks(encoding block.Encoding, width int) (blocks []*block.Block) {
	for columns := range slices.Chunk(p.x, width) {
		b := &block.Block{FirstIndex: int64(len(blocks) * width), Columns: int32(len(columns)), Encoding: encoding}
		for _, column := range columns {
			appendColumn(b, column)
		}
		blocks = append(blocks, b)
	}
	return blocks
}

func appendColumn(b *block.Block, column []float64) {
	le, start := binary.LittleEndian, len(b.Data)
	for i, v := range column {
		switch b.Encoding {
		case block.Float32:
			b.Data = le.AppendUint32(b.Data, math.Float32bits(float32(v)))
		case block.Int8:
			b.Data = append(b.Data, byte(int8(v)))
		case block.Genotype:
			if i%4 == 0 {
				b.Data = append(b.Data, 0)
			}
			b.Data[len(b.Data)-1] |= genotypeCode(v) << (2 * (i % 4))
		case block.Sparse:
			if v != 0 {
				b.Data, b.SparseRows = le.AppendUint64(b.Data, math.Float64bits(v)), le.AppendUint32(b.SparseRows, uint32(i))
			}
		default:
			b.Data = le.AppendUint64(b.Data, math.Float64bits(v))
		}
	}
	if b.Encoding == block.Sparse {
		b.SparseCounts = le.AppendUint32(b.SparseCounts, uint32((len(b.Data)-start)/8))
	}
}

func genotypeCode(copies float64) byte {
	if math.IsNaN(copies) {
		return 1
	}
	return []byte{3, 2, 0}[int(copies)]
}
