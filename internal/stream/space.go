package stream

import (
	"context"
	"math"
	"runtime"
	"sync"

	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
	"github.com/screend/screend/internal/noise"
	"github.com/screend/screend/internal/topk"
)

// Space is how a job sees columns. It is the same in every pass.
type Space struct {
	*adjust.Design
	topk.Likeness
	Widest block.Encoding

	prints func() *adjust.Probe
	meters sync.Pool
}

// NewSpace prepares a space for columns no wider than the given encoding.
func NewSpace(design *adjust.Design, likeness topk.Likeness, widest block.Encoding) *Space {
	s := &Space{Design: design, Likeness: likeness, Widest: widest}
	s.meters.New = func() any { return design.NewMeter() }
	s.prints = sync.OnceValue(func() *adjust.Probe { return design.NewProbe(printVectors(design)) })
	return s
}

// printVectors are behind every stored fingerprint, so they must never change.
func printVectors(design *adjust.Design) [][]float64 {
	random := noise.Stream(0x5c7ee2d)
	vectors := make([][]float64, len(topk.Fingerprint{}.Dots))
	for i := range vectors {
		vectors[i] = make([]float64, design.Samples())
		for row, kept := range design.Keep() {
			if kept {
				vectors[i][row] = math.Sqrt(3) * random.Uniform()
			}
		}
		design.Residual(vectors[i])
	}
	return vectors
}

// UnitColumn is a contender as an adjusted vector of unit norm.
func (s *Space) UnitColumn(c *topk.Contender) []float64 {
	unit := make([]float64, s.Samples())
	s.Unit(unit, c.Column)
	return unit
}

// Dots is each contender, adjusted and of unit norm, times each vector, one contender after another.
func (s *Space) Dots(held []*topk.Contender, vectors ...[]float64) ([]float64, error) {
	probe, dots := s.NewProbe(vectors), make([]float64, len(held)*len(vectors))
	err := s.inParallel(held, len(vectors), func(first int, columns []block.Column) error {
		meter := s.meters.Get().(*adjust.Meter)
		defer s.meters.Put(meter)
		return eachPanel(meter, columns, func(at int, panel []block.Column) error {
			loaded, err := meter.Load(panel, probe)
			if err == nil {
				copy(dots[(first+at)*len(vectors):], loaded.Dots[:len(panel)*len(vectors)])
			}
			return err
		})
	})
	return dots, err
}

// inParallel shares held columns among the cores when there is enough work to pay for it.
func (s *Space) inParallel(held []*topk.Contender, vectors int, work func(first int, columns []block.Column) error) error {
	columns := make([]block.Column, len(held))
	for i, c := range held {
		columns[i] = c.Column
	}
	const productsPerCore = 1 << 19
	shares := min(runtime.GOMAXPROCS(0), len(held), len(held)*s.Samples()*vectors/productsPerCore)
	if shares < 2 {
		return work(0, columns)
	}
	return kernel.Share(context.Background(), shares, shares, func(i int) error {
		from, to := i*len(held)/shares, (i+1)*len(held)/shares
		return work(from, columns[from:to])
	})
}

// eachPanel cuts columns into runs that a meter can load.
func eachPanel(meter *adjust.Meter, columns []block.Column, visit func(at int, panel []block.Column) error) error {
	for at := 0; at < len(columns); {
		encoding, end := columns[at].Encoding, at+1
		for last := min(len(columns), at+meter.Width(encoding)); end < last && columns[end].Encoding == encoding; {
			end++
		}
		if err := visit(at, columns[at:end]); err != nil {
			return err
		}
		at = end
	}
	return nil
}
