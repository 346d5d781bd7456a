package adjust

import (
	"math"
	"math/bits"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

const (
	// scanRows is the length of a partial sum. Short sums round less.
	scanRows = 4 * kernel.TileRows
	// Centring a sum of squares may shrink it by this factor before it is taken again.
	maxCancellation = 16
)

// column is a loaded column and the recipe for its working form: the values
// less shift, fill in the missing cells, plus the basis times any of spanned. That
// form differs from the adjusted column only by a harmless amount of Z.
type column struct {
	block.Column
	shift, fill float64
	codes       [4]float64 // the working value of each genotype code
	squares     [4]float64 // of those, before any shift by a weighted mean
	spanned     []float64  // only if the covariates nearly span the column
	scale       float64    // what keeps its squares in range; nearly always 1

	missing   int
	raw, norm float64 // before adjustment, and after as much as has been done
	dot       float64 // with the first lead vector
	mark      uint64  // see Panel.Marks
}

func (c *column) varies() bool { return c.norm > constantBelow*c.raw }

func (c *column) format() kernel.Format { return formatOf(c.Encoding) }

func formatOf(encoding block.Encoding) kernel.Format {
	switch encoding {
	case block.Float32:
		return kernel.Float32
	case block.Int8:
		return kernel.Int8
	default:
		return kernel.Float64
	}
}

// value is the i-th of those stored, for any encoding but genotypes.
func (c *column) value(i int) float64 {
	switch c.Encoding {
	case block.Float32:
		return float64(block.View[float32](c.Data)[i])
	case block.Int8:
		return float64(int8(c.Data[i]))
	default:
		return block.View[float64](c.Data)[i]
	}
}

// measure finds a column's recipe, its norm once the intercept is out, and
// (but for genotypes) its dot with first.
func (m *Meter) measure(c *column, first []float64) *ValueError {
	if c.Encoding == block.Genotype {
		m.design.measureGenotypes(c)
		return nil
	}
	c.shift = m.design.guessMean(c)
	var moments kernel.Moments
	m.scan(&moments, c, first)
	c.missing = m.design.kept - moments.Present
	c.mark = markOf(moments.Dot, moments.Squares, moments.Sum, c.shift)
	if moments.Present == 0 {
		return nil
	}
	accurate := m.design.settle(c, &moments)
	if !(c.raw > ordinaryFrom && c.raw < ordinaryTo) {
		size, err := m.design.inspect(c)
		if err != nil || size == 0 {
			return err
		}
		c.scale, accurate = scaleFor(size), false
	}
	if !accurate {
		if c.missing > 0 {
			m.scan(&moments, c, first) // about the mean this time, for the last digits of the fill
			m.design.settle(c, &moments)
		}
		m.remeasure(c, first)
		c.raw = math.Hypot(c.norm, c.shift*math.Sqrt(float64(m.design.kept)))
	}
	return nil
}

func markOf(dot, squares, sum, shift float64) uint64 {
	turned := func(v float64, by int) uint64 { return bits.RotateLeft64(math.Float64bits(v), by) }
	return turned(dot, 0) ^ turned(squares, 16) ^ turned(sum, 32) ^ turned(shift, 48)
}

// guessMean is nearly always close enough to shift by: 0 for a sparse column,
// and any of its values for another.
func (d *Design) guessMean(c *column) float64 {
	if !d.intercept || c.Encoding == block.Sparse {
		return 0
	}
	for i, kept := range d.keep {
		if v := c.value(i); kept && !math.IsNaN(v) {
			return v
		}
	}
	return 0
}

// scan reads the column once, for its moments about c.shift.
func (m *Meter) scan(moments *kernel.Moments, c *column, first []float64) {
	if c.Encoding == block.Sparse {
		m.scanSparse(moments, c, first)
		return
	}
	d := m.design
	// The two forms of the scan round alike, so the guess affects only speed, not the mark.
	if !m.sawMissing && !d.dropsSamples() {
		if scanAll(moments, c.format(), c.Data, first, nil, c.shift); !math.IsNaN(moments.Sum) {
			return
		}
	}
	scanAll(moments, c.format(), c.Data, first, d.keep, c.shift)
	m.sawMissing = moments.Present < d.kept
}

// settle turns moments about c.shift into the column's recipe and norms, and
// says whether they kept their digits.
func (d *Design) settle(c *column, moments *kernel.Moments) (accurate bool) {
	offset := moments.Sum / float64(moments.Present)
	c.dot = moments.Dot
	if c.missing > 0 {
		c.dot += offset * moments.Absent
	}
	if !d.intercept {
		c.fill = offset
		c.norm = math.Sqrt(moments.Squares + float64(c.missing)*offset*offset)
		c.raw = c.norm
		return true
	}
	mean := c.shift + offset
	c.shift, c.fill = mean, offset-(mean-c.shift) // fill is what rounding took from the mean
	squares := max(0, moments.Squares-moments.Sum*offset)
	c.norm, c.raw = math.Sqrt(squares), math.Sqrt(squares+float64(d.kept)*mean*mean)
	return squares*maxCancellation >= moments.Squares
}

// remeasure is the careful path: it takes the norm and the dot from the working form itself.
func (m *Meter) remeasure(c *column, first []float64) {
	d := m.design
	var moments kernel.Moments
	for from := 0; from < d.Samples(); from += kernel.TileRows {
		to := min(from+kernel.TileRows, d.Samples())
		tile := m.stage(0, c, from, to)
		if c.scale != 1 {
			scale(tile, c.scale)
		}
		var keep []bool
		if d.dropsSamples() {
			keep = d.keep[from:to]
		}
		moments.Scan(kernel.Float64, block.Bytes(tile), rowsOf(first, from, to), keep, 0)
	}
	if d.intercept {
		moments.Squares = max(0, moments.Squares-moments.Sum*moments.Sum/float64(d.kept))
	}
	c.norm, c.dot = math.Sqrt(moments.Squares)/c.scale, moments.Dot/c.scale
}

// scanAll sets moments to those of all of x, a piece at a time. v and keep may be nil.
func scanAll(moments *kernel.Moments, f kernel.Format, x []byte, v []float64, keep []bool, shift float64) {
	*moments = kernel.Moments{}
	for from, rows := 0, f.Count(x); from < rows; from += scanRows {
		to := min(from+scanRows, rows)
		moments.Scan(f, x[from*f.Size():], rowsOf(v, from, to), keep[min(from, len(keep)):], shift)
	}
}

var zeros [scanRows]float64

// rowsOf is v[from:to], where a nil v stands for zeros.
func rowsOf(v []float64, from, to int) []float64 {
	if v == nil {
		return zeros[:to-from]
	}
	return v[from:to]
}
