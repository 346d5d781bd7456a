package adjust

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/screend/screend/internal/block"
)

// workload is a pass over columns that are not in any cache.
type workload struct {
	encoding            block.Encoding
	n, lead, k, basis   int
	missing, dropped    float64 // shares
	mean, spanned, zero float64 // added to each value; times the first covariate; the share of zeros
}

func (w workload) String() string {
	name := fmt.Sprintf("%s/n=%d,lead=%d,k=%d", w.encoding.String()[len("ENCODING_"):], w.n, w.lead, w.k)
	labels := []string{"basis", "missing", "dropped", "mean", "spanned", "zero"}
	for i, v := range []float64{float64(w.basis), w.missing, w.dropped, w.mean, w.spanned, w.zero} {
		if v != 0 {
			name += fmt.Sprintf(",%s=%g", labels[i], v)
		}
	}
	return name
}

func (w workload) build() (*Design, []block.Column) {
	r := rand.New(rand.NewPCG(1, 1))
	keep, covariates := make([]bool, w.n), make([][]float64, w.basis)
	for i := range keep {
		keep[i] = r.Float64() >= w.dropped
	}
	for j := range covariates {
		covariates[j] = normals(r, w.n)
	}
	d, _ := NewDesign(keep, true, nil, covariates)
	c, _ := encode(w.encoding, generate(w.n, func(i int) float64 {
		switch {
		case r.Float64() < w.missing:
			return math.NaN()
		case r.Float64() < w.zero:
			return 0
		case w.spanned != 0:
			return r.NormFloat64() + w.spanned*covariates[0][i]
		default:
			return w.mean + float64(r.IntN(3))
		}
	}))
	const total = 128 << 20
	data, columns := make([]byte, total), make([]block.Column, total/len(c.Data)/longWidth*longWidth)
	for i := range columns {
		columns[i] = c
		columns[i].Data = data[i*len(c.Data):][:len(c.Data)]
		copy(columns[i].Data, c.Data)
	}
	return d, columns
}

var workloads = []workload{
	{encoding: block.Float64, n: 1000, lead: 1},
	{encoding: block.Float64, n: 1000, lead: 3},
	{encoding: block.Float64, n: 1000, lead: 1, basis: 10},
	{encoding: block.Float64, n: 1000, lead: 1, k: 10},
	{encoding: block.Float64, n: 1000, lead: 1, k: 10, basis: 10},
	{encoding: block.Float64, n: 1000, lead: 1, k: 10, basis: 10, spanned: 100},
	{encoding: block.Float64, n: 1000, lead: 1, k: 10, mean: 1e6},
	{encoding: block.Float64, n: 1000, lead: 1, k: 10, missing: 0.01, dropped: 0.05},
	{encoding: block.Float64, n: 1000, lead: 1, k: 100},
	{encoding: block.Float64, n: 5000, lead: 1, k: 10},
	{encoding: block.Float64, n: 5000, lead: 1, k: 1000},
	{encoding: block.Float32, n: 1000, lead: 1},
	{encoding: block.Float32, n: 1000, lead: 1, k: 10},
	{encoding: block.Int8, n: 200, lead: 1},
	{encoding: block.Int8, n: 200, lead: 1, k: 10},
	{encoding: block.Genotype, n: 10_000, lead: 1, missing: 0.01},
	{encoding: block.Genotype, n: 10_000, lead: 3, missing: 0.01},
	{encoding: block.Genotype, n: 10_000, lead: 1, k: 10, missing: 0.01, dropped: 0.05},
	{encoding: block.Genotype, n: 500_000, lead: 1, missing: 0.01},
	{encoding: block.Genotype, n: 500_000, lead: 1, k: 10, missing: 0.01},
	{encoding: block.Sparse, n: 20_000, lead: 1, zero: 0.95},
	{encoding: block.Sparse, n: 20_000, lead: 1, k: 10, zero: 0.95},
	{encoding: block.Sparse, n: 20_000, lead: 1, k: 10, zero: 0.7},
}

func BenchmarkPass(b *testing.B) {
	for _, w := range workloads {
		b.Run(w.String(), w.run)
	}
}

func (w workload) run(b *testing.B) {
	d, columns := w.build()
	r, m := rand.New(rand.NewPCG(2, 2)), d.NewMeter()
	lead, probe := d.NewProbe(residuals(r, d, w.lead)), d.NewProbe(residuals(r, d, w.k))
	width := m.Width(w.encoding)
	which := make([]int, width)
	for i := range which {
		which[i] = i
	}
	b.SetBytes(int64(width * len(columns[0].Data)))
	for panel := 0; b.Loop(); panel = (panel + 1) % (len(columns) / width) {
		if _, err := m.Load(columns[panel*width:][:width], lead); err != nil {
			b.Fatal(err)
		}
		m.Project(which, probe)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*width*w.n), "ns/value")
}
