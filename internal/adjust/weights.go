package adjust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

// The range of a weight. With it, and a column scaled unless it lies within
// weighedFrom and weighedTo, no weighted sum of squares overflows or vanishes.
const (
	MinWeight = 1e-30
	MaxWeight = 1e30

	weighedFrom, weighedTo = 1e-100, 1e100
)

// weighting is the samples' weights, which are 0 where dropped. Blocks stay as they are:
// the roots go into the probes, and a column costs one more sum and sum of squares.
type weighting struct {
	weights, roots []float64
	total          float64
}

func newWeighting(keep []bool, weights []float64) *weighting {
	if weights == nil {
		return nil
	}
	w := &weighting{weights: make([]float64, len(keep)), roots: make([]float64, len(keep))}
	for i, kept := range keep {
		if kept {
			w.weights[i], w.roots[i] = weights[i], math.Sqrt(weights[i])
		}
	}
	w.total = momentsOf(w.weights).Sum
	return w
}

// Weights is nil if there are none.
func (d *Design) Weights() []float64 {
	if d.weighting == nil {
		return nil
	}
	return d.weights
}

func (d *Design) totalWeight() float64 {
	if d.weighting == nil {
		return float64(d.kept)
	}
	return d.total
}

// Weigh turns raw values into a vector that is ready for Residual. It may change v's part in the intercept.
func (d *Design) Weigh(v []float64) {
	if d.weighting == nil {
		return
	}
	// A large mean would cost digits once the rows have different factors.
	if d.shift(v, 0); d.intercept {
		d.shift(v, floats.Dot(v, d.weights)/d.total)
	}
	floats.Mul(v, d.roots)
}

// Unweighed is a vector over the weights' roots. It may be v itself.
func (d *Design) Unweighed(v []float64) []float64 {
	if d.weighting == nil {
		return v
	}
	raw := slices.Clone(v)
	for i, root := range d.roots {
		if root > 0 {
			raw[i] /= root
		}
	}
	return raw
}

// timesRoots may return v itself.
func (d *Design) timesRoots(v []float64) []float64 {
	if d.weighting == nil {
		return v
	}
	return floats.MulTo(make([]float64, len(v)), v, d.roots)
}

func (d *Design) eachTimesRoots(vectors [][]float64) [][]float64 {
	products := make([][]float64, len(vectors))
	for i, v := range vectors {
		products[i] = d.timesRoots(v)
	}
	return products
}

func (d *Design) setBasis(basis [][]float64) {
	d.basis, d.rawProbes, d.rawBasis = basis, d.eachTimesRoots(basis), make([][]float64, len(basis))
	for i, v := range basis {
		d.rawBasis[i] = d.Unweighed(v)
	}
}

// sums are the weighted sum and sum of squares of a column's working form, times its scale.
type sums struct{ sum, squares float64 }

func (s *sums) add(sum, squares float64) { s.sum, s.squares = s.sum+sum, s.squares+squares }

// weigh gives the varying columns their weighted norms, and shifts them by their weighted means.
func (m *Meter) weigh(first []float64) {
	d := m.design
	m.weighted = resize(m.weighted, len(m.varying))
	if m.columns[0].Encoding == block.Genotype {
		m.sumGenotypes(m.weighted)
	}
	for at, i := range m.varying {
		c, s := &m.columns[i], m.weighted[at]
		if c.Encoding != block.Genotype {
			s = m.sumsOf(c)
		}
		if d.intercept {
			if c.moveShift(s.sum / d.total / c.scale); (s.squares-s.sum/d.total*s.sum)*maxCancellation < s.squares {
				if s = m.stagedSums(c); c.Encoding != block.Genotype {
					m.remeasure(c, first)
				}
			}
		}
		c.norm = d.weightedNorm(c, s)
		c.raw = math.Hypot(c.norm, c.shift*math.Sqrt(d.total))
	}
}

func (d *Design) weightedNorm(c *column, s sums) float64 {
	if d.intercept {
		s.squares = max(0, s.squares-s.sum/d.total*s.sum)
	}
	return math.Sqrt(s.squares) / c.scale
}

// moveShift takes a constant from the working form.
func (c *column) moveShift(by float64) {
	moved := c.shift + by
	by, c.shift = moved-c.shift, moved
	c.fill -= by
	for code := range c.codes {
		c.codes[code] -= by
	}
}

func (m *Meter) sumsOf(c *column) (s sums) {
	if !(c.raw > weighedFrom && c.raw < weighedTo) {
		c.scale = scaleFor(c.raw)
	}
	switch d := m.design; {
	case c.scale != 1:
	case c.Encoding == block.Sparse && c.usableRaw():
		c.moveShift(-c.shift) // so that the zeros add nothing
		rows, values := c.nonZeros()
		for r, row := range rows {
			if v, weight := values[r], d.weights[row]; weight > 0 {
				if math.IsNaN(v) {
					v = c.fill
				}
				s.add(weight*v, weight*v*v)
			}
		}
		return s
	case c.Encoding == block.Float64 && !d.guards(c):
		values := block.View[float64](c.Data)
		for from := 0; from < len(values); from += scanRows {
			s.add(kernel.Weigh(values[from:min(from+scanRows, len(values))], d.weights[from:], c.shift))
		}
		return s
	}
	return m.stagedSums(c)
}

func (m *Meter) stagedSums(c *column) (s sums) {
	d := m.design
	for from := 0; from < d.Samples(); from += kernel.TileRows {
		tile := m.stage(0, c, from, min(from+kernel.TileRows, d.Samples()))
		if c.scale != 1 {
			scale(tile, c.scale)
		}
		s.add(kernel.Weigh(tile, d.weights[from:], 0))
	}
	return s
}

// sumGenotypes stays on the two-bit codes.
func (m *Meter) sumGenotypes(out []sums) {
	clear(out)
	m.eachWeightsPiece(len(m.varying), func(at int, weights []float64, from int) {
		c := &m.columns[m.varying[at]]
		out[at].add(kernel.DecodeDot(weights, c.Data[from/4:], &c.codes), kernel.DecodeDot(weights, c.Data[from/4:], &c.squares))
	})
}

// eachWeightsPiece takes each piece of the weights through so many columns, as dotGenotypes does.
func (m *Meter) eachWeightsPiece(columns int, visit func(i int, weights []float64, from int)) {
	weights := m.design.weights
	for from := 0; from < len(weights); from += scanRows {
		for i := range columns {
			visit(i, weights[from:min(from+scanRows, len(weights))], from)
		}
	}
}
