package adjust

import (
	"slices"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

// gatherVectors is how many vectors go through all the columns together.
const gatherVectors = 16

func (c *column) nonZeros() (rows []uint32, values []float64) {
	return block.View[uint32](c.Rows), block.View[float64](c.Data)
}

// scanSparse visits only the non-zeros, so its Dot is right only for a shift of 0.
func (m *Meter) scanSparse(moments *kernel.Moments, c *column, first []float64) {
	*moments = kernel.Moments{}
	d := m.design
	rows, values := c.nonZeros()
	zerosKept := d.kept
	for from := 0; from < len(rows); from += kernel.TileRows {
		piece := rows[from:min(from+kernel.TileRows, len(rows))]
		v := rowsOf(nil, 0, len(piece))
		if first != nil {
			v = m.stagingTile(0, len(piece))
			for r, row := range piece {
				v[r] = first[row]
			}
		}
		keep, kept := m.keepOf(piece)
		moments.Scan(kernel.Float64, block.Bytes(values[from:]), v, keep, c.shift)
		zerosKept -= kept
	}
	moments.Present += zerosKept
	moments.Sum -= float64(zerosKept) * c.shift
	moments.Squares += float64(zerosKept) * c.shift * c.shift
}

// keepOf says which of at most a tile of rows are kept, and how many.
func (m *Meter) keepOf(rows []uint32) (keep []bool, kept int) {
	d := m.design
	if !d.dropsSamples() {
		return d.keep, len(rows)
	}
	m.keep = resize(m.keep, min(d.Samples(), kernel.TileRows))
	for r, row := range rows {
		if m.keep[r] = d.keep[row]; m.keep[r] {
			kept++
		}
	}
	return m.keep, kept
}

// gathers says whether to visit only the non-zeros of a column. That costs
// about seven times as much for each, and cannot shift them.
func (m *Meter) gathers(c *column, vectors int) bool {
	return c.Encoding == block.Sparse && c.usableRaw() && 7*vectors*(len(c.Rows)/4) < (vectors+3)*m.design.Samples()
}

func (m *Meter) gatheredProduct(out []float64, which []int, vectors [][]float64) {
	for j := 0; j < len(vectors); j += gatherVectors {
		group := vectors[j:min(j+gatherVectors, len(vectors))]
		for at, i := range which {
			m.gather(out[at*len(vectors)+j:], &m.columns[i], group)
		}
	}
}

func (m *Meter) gather(out []float64, c *column, vectors [][]float64) {
	rows, values := c.nonZeros()
	for from := 0; from < len(rows); from += kernel.TileRows {
		to := min(from+kernel.TileRows, len(rows))
		piece := values[from:to]
		if m.design.guards(c) {
			keep, _ := m.keepOf(rows[from:to])
			piece = m.stagingTile(0, to-from)
			kernel.Widen(piece, kernel.Float64, block.Bytes(values[from:]), keep, 0, c.shift+c.fill)
		}
		kernel.AddGathered(out, piece, rows[from:to], vectors)
	}
}

// scatter is widen for a sparse column.
func (d *Design) scatter(dst []float64, c *column, from int) {
	clear(dst)
	rows, values := c.nonZeros()
	start, _ := slices.BinarySearch(rows, uint32(from))
	for i := start; i < len(rows) && int(rows[i]) < from+len(dst); i++ {
		dst[int(rows[i])-from] = values[i]
	}
	kernel.Widen(dst, kernel.Float64, block.Bytes(dst), d.guard(c, from), c.shift, c.fill)
}
