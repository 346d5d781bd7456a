package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
)

// generated is random columns that cost nothing to make: windows on one long run
// of noise, which shift by a value on each lap so that no two columns are alike.
type generated struct {
	settings
	kind  block.Encoding
	noise []byte

	valueBytes, columnBytes, blockColumns, lapColumns int64
}

func generate(s settings) (*generated, error) {
	g := &generated{settings: s, kind: block.Encoding(pb.Encoding_value["ENCODING_"+strings.ToUpper(s.encoding)])}
	if g.kind == pb.Encoding_ENCODING_UNSPECIFIED || g.kind == block.Sparse || s.samples < 1 || s.columns < 1 {
		return nil, fmt.Errorf("cannot generate %d columns of %d samples in %q", s.columns, s.samples, s.encoding)
	}
	const beyondCaches = 128 << 20
	g.valueBytes, g.columnBytes = int64(block.ColumnBytes(g.kind, 1)), int64(block.ColumnBytes(g.kind, s.samples))
	g.blockColumns = max(block.UsualBytes/g.columnBytes, 1)
	g.lapColumns = (max(beyondCaches, s.columns*g.valueBytes)/g.columnBytes/g.blockColumns + 1) * g.blockColumns
	g.noise = make([]byte, (g.lapColumns+1)*g.columnBytes)

	bits := rand.NewChaCha8([32]byte{})
	switch g.kind {
	case block.Float64:
		fillNormal(block.View[float64](g.noise), rand.New(bits))
	case block.Float32:
		fillNormal(block.View[float32](g.noise), rand.New(bits))
	default:
		_, _ = bits.Read(g.noise) // it never fails
	}
	return g, nil
}

func fillNormal[T float32 | float64](values []T, random *rand.Rand) {
	for i := range values {
		values[i] = T(random.NormFloat64())
	}
}

func (g *generated) request() *pb.CreateJobRequest {
	y := make([]float64, g.samples)
	fillNormal(y, rand.New(rand.NewPCG(1, 1)))
	return &pb.CreateJobRequest{Y: y, WidestEncoding: g.kind, Options: &pb.Options{K: new(int32(g.k)), Sigma: new(1.0), OnePass: true}}
}

func (g *generated) Samples() int             { return g.samples }
func (g *generated) Columns() int64           { return g.columns }
func (g *generated) Encoding() block.Encoding { return g.kind }
func (g *generated) Close() error             { return nil }

func (g *generated) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	var next atomic.Int64
	readers, ctx := errgroup.WithContext(ctx)
	for range runtime.GOMAXPROCS(0) {
		readers.Go(func() error {
			for ctx.Err() == nil {
				end := next.Add(g.blockColumns)
				if end-g.blockColumns >= g.columns {
					return nil
				}
				span := block.Ranges{{Start: end - g.blockColumns, End: end}}
				for _, part := range span.Minus(span.Minus(want.Columns)) {
					if err := visit(g.block(part)); err != nil {
						return err
					}
				}
			}
			return ctx.Err()
		})
	}
	return readers.Wait()
}

func (g *generated) block(part block.Range) *block.Block {
	columns, offset := part.End-part.Start, part.Start%g.lapColumns*g.columnBytes+part.Start/g.lapColumns*g.valueBytes
	b := &block.Block{FirstIndex: part.Start, Columns: int32(columns), Encoding: g.kind, Data: g.noise[offset:][:columns*g.columnBytes]}
	for i := part.Start; g.names && i < part.End; i++ {
		b.Names = append(b.Names, "feature"+strconv.FormatInt(i, 10))
	}
	return b
}
