package adjust

import (
	"math"
	"slices"
	"unsafe"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

const (
	// panelBytes lets a panel, the next one and a probe share the second-level cache.
	panelBytes = 128 << 10
	maxWidth   = 64
	// Columns too long for that cache go in panels wide enough to repay the reading of a large probe.
	longWidth = 32
	// maxPrefetchBytes keeps the next panel from pushing this one out of the last cache.
	maxPrefetchBytes = 4 << 20

	// spannedBeyond is the share of a column's variance in the covariates past
	// which taking it from the total would cost too many digits.
	spannedBeyond = 1 - 1.0/64
)

// Probe is vectors to take dot products with. Goroutines may share it.
type Probe struct {
	vectors [][]float64
	first   []float64   // Load takes its dot while it reads the moments; nil if there are no vectors
	rest    [][]float64 // the other vectors, then the basis
}

// NewProbe keeps the vectors, which must be orthogonal to Z. There may be none.
func (d *Design) NewProbe(vectors [][]float64) *Probe {
	if len(vectors) == 0 {
		return &Probe{rest: d.rawProbes}
	}
	vectors = d.eachTimesRoots(vectors)
	return &Probe{vectors: vectors, first: vectors[0], rest: slices.Concat(vectors[1:], d.rawProbes)}
}

// Panel describes the columns of a Load. It is valid until the next.
type Panel struct {
	Norm    []float64 // adjusted; 0 for a constant column, or one that is all missing
	Missing []int     // cells, among the samples kept
	Dots    []float64 // of the adjusted unit-norm columns with the lead vectors, by column; 0 if constant
	// Marks mixes the bits of each column's sums. One process always gives a column the same
	// mark for the same first lead vector. Genotypes have none.
	Marks []uint64
}

// Meter is one goroutine's scratch space. It grows only as it is used.
type Meter struct {
	design  *Design
	columns []column
	varying []int // the loaded columns that the intercept does not span
	panel   Panel
	rough   RoughPanel
	ahead   kernel.Prefetch

	sawMissing bool // in the last column, so probably in the next

	restDots  []float64 // of the varying columns with the lead probe's rest
	projected []float64
	weighted  []sums // of the varying columns
	staging   []float64
	tiles     [longWidth][]float64
	keep      []bool // for the values of a sparse column
}

// NewMeter allocates next to nothing.
func (d *Design) NewMeter() *Meter { return &Meter{design: d} }

// MeterBytes bounds the memory of a Meter whose probes have at most so many vectors.
func MeterBytes(samples, rank, vectors int) int64 {
	perColumn := int64(unsafe.Sizeof(column{})) + 8*(6+3*int64(vectors)+int64(rank))
	staging := 8 * longWidth * int64(stagingStride(samples))
	exact := int64(unsafe.Sizeof(Meter{})) + maxWidth*perColumn + staging + kernel.TileRows
	return exact + exact/4 // the allocator rounds sizes up
}

// MeterBytes is the function of that name, for this design.
func (d *Design) MeterBytes(vectors int) int64 { return MeterBytes(d.Samples(), d.Rank(), vectors) }

// Width is how many columns to Load at once.
func (m *Meter) Width(e block.Encoding) int {
	if e == block.Sparse {
		return maxWidth
	}
	fit := panelBytes / max(1, block.ColumnBytes(e, m.design.Samples()))
	if fit < 8 {
		return longWidth
	}
	return min(fit&^3, maxWidth)
}

// Load measures from 1 to Width columns of one encoding, whose bytes must stay
// as they are until the last Project. Any error is a *ValueError.
func (m *Meter) Load(columns []block.Column, lead *Probe) (*Panel, error) {
	m.columns = resize(m.columns, len(columns))
	m.varying = resize(m.varying, len(columns))[:0]
	m.ahead = following(columns)
	for i := range columns {
		c := &m.columns[i]
		*c = column{} // cleared in place, which is quicker than copying a literal
		c.Column, c.scale = columns[i], 1
		if err := m.measure(c, lead.first); err != nil {
			err.Column = i
			return nil, err
		}
		if c.varies() {
			m.varying = append(m.varying, i)
		}
	}
	if m.design.weighting != nil {
		m.weigh(lead.first)
	}
	m.dotGenotypes(lead.first)
	m.restDots = resize(m.restDots, len(m.varying)*len(lead.rest))
	m.product(m.restDots, m.varying, lead.rest)
	if len(m.design.basis) > 0 {
		m.removeCovariates(lead)
	}
	m.fillPanel(lead)
	return &m.panel, nil
}

// following guesses that columns which lie side by side are followed by more.
func following(columns []block.Column) kernel.Prefetch {
	first, last := columns[0].Data, columns[len(columns)-1].Data
	size := len(columns) * len(first)
	distance := uintptr(unsafe.Pointer(unsafe.SliceData(last))) - uintptr(unsafe.Pointer(unsafe.SliceData(first)))
	if int(distance) != size-len(last) || columns[0].Encoding == block.Sparse {
		return kernel.Prefetch{}
	}
	return kernel.Following(last, min(size, maxPrefetchBytes))
}

// removeCovariates takes each column's part in the basis out of its norm.
func (m *Meter) removeCovariates(lead *Probe) {
	others := len(lead.rest) - len(m.design.basis)
	for at, i := range m.varying {
		c, dots := &m.columns[i], m.restDots[at*len(lead.rest):][:len(lead.rest)]
		share, inverse := 0.0, 1/c.norm
		for _, dot := range dots[others:] {
			share += (dot * inverse) * (dot * inverse)
		}
		if share <= spannedBeyond {
			c.norm *= math.Sqrt(1 - share)
			continue
		}
		c.spanned = dots[others:]
		scale(c.spanned, -1)
		if m.remeasure(c, lead.first); m.design.weighting != nil {
			c.norm = m.design.weightedNorm(c, m.stagedSums(c))
		}
		m.product(dots[:others], m.varying[at:at+1], lead.rest[:others])
	}
}

func (m *Meter) fillPanel(lead *Probe) {
	p, count, vectors := &m.panel, len(m.columns), len(lead.vectors)
	p.Norm, p.Missing, p.Dots = resize(p.Norm, count), resize(p.Missing, count), resize(p.Dots, count*vectors)
	p.Marks = resize(p.Marks, count)
	clear(p.Norm)
	clear(p.Dots)
	for i := range m.columns {
		p.Missing[i], p.Marks[i] = m.columns[i].missing, m.columns[i].mark
	}
	for at, i := range m.varying {
		c := &m.columns[i]
		if !c.varies() {
			continue
		}
		p.Norm[i] = c.norm
		if vectors > 0 {
			dots := p.Dots[i*vectors:][:vectors]
			rest, inverse := m.restDots[at*len(lead.rest):], 1/c.norm
			dots[0] = c.dot * inverse
			for v := range dots[1:] {
				dots[1+v] = rest[v] * inverse
			}
		}
	}
}

// Project is Panel.Dots for another probe and some of the loaded columns, which
// must not be constant. The result is valid until the next Project or Load.
func (m *Meter) Project(which []int, p *Probe) []float64 {
	vectors := len(p.vectors)
	m.projected = resize(m.projected, len(which)*vectors)
	m.product(m.projected, which, p.vectors)
	for at, i := range which {
		scale(m.projected[at*vectors:][:vectors], 1/m.columns[i].norm)
	}
	return m.projected
}

// resize does not keep the contents.
func resize[T any](s []T, length int) []T {
	if cap(s) < length {
		return make([]T, length)
	}
	return s[:length]
}
