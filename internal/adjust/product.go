package adjust

import (
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

const (
	// maxRawRatio is how many times its adjusted norm a column's raw norm may be
	// if a dot is to be taken without shifting it: rounding grows by as much.
	maxRawRatio = 32

	// Against at most fewVectors, columns are staged fewColumns at a time, and so
	// stay in the first-level cache. More vectors are worth sharing more widely.
	fewVectors = 30
	fewColumns = 4
)

// product sets out to the dots of the working forms of some columns with the vectors, by column.
func (m *Meter) product(out []float64, which []int, vectors [][]float64) {
	if len(out) == 0 {
		return
	}
	clear(out)
	m.ahead.Pace(m.design.Samples(), len(which), len(vectors))
	for len(which) > 0 {
		gathers, run := m.gathers(&m.columns[which[0]], len(vectors)), 1
		for run < len(which) && m.gathers(&m.columns[which[run]], len(vectors)) == gathers {
			run++
		}
		if gathers {
			m.gatheredProduct(out, which[:run], vectors)
		} else {
			m.tiledProduct(out, which[:run], vectors)
		}
		out, which = out[run*len(vectors):], which[run:]
	}
}

func (m *Meter) tiledProduct(out []float64, which []int, vectors [][]float64) {
	samples, together := m.design.Samples(), len(m.tiles)
	if len(vectors) <= fewVectors {
		together = fewColumns
	}
	for from := 0; from < samples; from += kernel.TileRows {
		to := min(from+kernel.TileRows, samples)
		for at := 0; at < len(which); at += together {
			group := which[at:min(at+together, len(which))]
			for slot, i := range group {
				c := &m.columns[i]
				if c.Encoding == block.Float64 && c.usableRaw() && !m.design.guards(c) {
					m.tiles[slot] = block.View[float64](c.Data)[from:to]
				} else {
					m.stage(slot, c, from, to)
				}
			}
			kernel.AddDots(out[at*len(vectors):], m.tiles[:len(group)], vectors, from, &m.ahead)
		}
	}
}

// usableRaw says whether the unshifted values give dots as good as the working form's.
func (c *column) usableRaw() bool { return c.spanned == nil && c.raw <= maxRawRatio*c.norm }

// guards says whether some of a column's cells must not be read as they are.
func (d *Design) guards(c *column) bool { return c.missing > 0 || d.dropsSamples() }

// guard is the keep that the kernels need for a column's rows from on: nil for none.
func (d *Design) guard(c *column, from int) []bool {
	if d.guards(c) {
		return d.keep[from:]
	}
	return nil
}

// stage writes some rows of a column's working form, and makes them m.tiles[slot].
// Dropped samples get finite values, but not always 0.
func (m *Meter) stage(slot int, c *column, from, to int) []float64 {
	tile := m.stagingTile(slot, to-from)
	m.design.widen(tile, c, from)
	m.tiles[slot] = tile
	if c.spanned != nil {
		kernel.CombineFrom(m.tiles[slot:slot+1], m.design.rawBasis, c.spanned, from, &kernel.Prefetch{})
	}
	return tile
}

// widen sets dst to rows of the column from on, shifted and filled.
func (d *Design) widen(dst []float64, c *column, from int) {
	switch c.Encoding {
	case block.Genotype:
		kernel.Decode(dst, c.Data[from/4:], &c.codes)
	case block.Sparse:
		d.scatter(dst, c, from)
	default:
		f := c.format()
		kernel.Widen(dst, f, c.Data[from*f.Size():], d.guard(c, from), c.shift, c.fill)
	}
}

// stagingStride is whole cache lines, and one more so that tiles do not compete for cache sets.
func stagingStride(samples int) int { return (min(samples, kernel.TileRows)+7)&^7 + 8 }

// stagingTile may move the staging area, but tiles given out before stay usable.
func (m *Meter) stagingTile(slot, rows int) []float64 {
	stride := stagingStride(m.design.Samples())
	if len(m.staging) <= slot*stride {
		slots := fewColumns
		if slot >= fewColumns {
			slots = len(m.tiles)
		}
		m.staging = make([]float64, slots*stride)
	}
	return m.staging[slot*stride:][:rows]
}
