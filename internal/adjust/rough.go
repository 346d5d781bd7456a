package adjust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

const (
	// RoughWidth is how many columns to take at once.
	RoughWidth = maxWidth
	// minRoughSamples is where whole chunks start to outweigh the work for each column.
	minRoughSamples = 512
	// From manySamples on, the error of rounding the fill of missing cells nears the spread of the scores.
	manySamples = 1 << 15

	maxDigit      = math.MaxInt8
	levelsPerCopy = kernel.MaxLevel / 2
	// oneDigitError is how far off, relative to its norm, a vector that is not a lead one may be with a single digit.
	oneDigitError = 0.015
	// roundingSlack covers the rounding of the bounds themselves, and of the exact sums that they stand for.
	roundingSlack = 1e-9
)

// RoughProbe is vectors rounded to a digit or two of eight bits. Its products with genotypes come
// with proven bounds, and serve only to rule a column out. Goroutines may share it.
type RoughProbe struct {
	digits  *kernel.Digits
	rounded []rounding // the vectors, then those that span Z
	vectors int
	count   int // of digits for each sample

	// With many samples, the first digits of the first few vectors are also summed over each column's missing cells.
	forMissing  *kernel.Digits
	fineVectors int
}

// rounding is a vector as unit·(first digit + second digit/(2·maxDigit)).
type rounding struct {
	digits             int
	unit               float64
	sum, norm, largest float64
	distance           float64 // from the vector itself
}

// HasRough says whether rough products are any quicker.
func (d *Design) HasRough(e block.Encoding) bool {
	return e == block.Genotype && d.Samples() >= minRoughSamples && kernel.QuickDigits()
}

// NewRoughProbe takes vectors orthogonal to Z, of which the first few deserve both digits.
func (d *Design) NewRoughProbe(vectors [][]float64, fine int) *RoughProbe {
	p, spanning := &RoughProbe{vectors: len(vectors)}, d.rawProbes
	if d.intercept && d.weighting != nil {
		spanning = append(slices.Clip(spanning), floats.ScaleTo(make([]float64, d.Samples()), 1/math.Sqrt(d.total), d.weights))
	}
	var all, forMissing [][]int8
	for j, v := range slices.Concat(vectors, spanning) {
		if j < len(vectors) {
			v = d.timesRoots(v)
		}
		r, digits := round(v, 1)
		if j < fine || r.distance > oneDigitError*r.norm {
			r, digits = round(v, 2)
		}
		p.rounded, all = append(p.rounded, r), append(all, digits...)
		if j < fine && d.Samples() >= manySamples {
			forMissing = append(forMissing, digits[0])
		}
	}
	if p.fineVectors = len(forMissing); p.fineVectors > 0 {
		p.forMissing = kernel.NewDigits(forMissing)
	}
	p.digits, p.count = kernel.NewDigits(all), len(all)
	return p
}

func round(v []float64, count int) (r rounding, digits [][]int8) {
	r = rounding{digits: count, unit: largest(v) / maxDigit}
	digits = [][]int8{make([]int8, len(v)), make([]int8, len(v))}
	if r.unit == 0 {
		return r, digits[:count]
	}
	for i, value := range v {
		value /= r.unit
		near := math.RoundToEven(value)
		if digits[0][i] = int8(near); count > 1 {
			digits[1][i] = int8(math.RoundToEven((value - near) * (2 * maxDigit)))
			near += float64(digits[1][i]) / (2 * maxDigit)
		}
		r.sum, r.norm, r.distance = r.sum+near, r.norm+near*near, r.distance+(value-near)*(value-near)
	}
	r.sum, r.norm, r.distance = r.unit*r.sum, r.unit*math.Sqrt(r.norm), r.unit*math.Sqrt(r.distance)
	r.largest, r.distance = r.unit*(maxDigit+0.5), r.distance+roundingSlack*r.norm
	return r, digits[:count]
}

// RoughPanel is a Panel's Dots to within Errors. It is valid until the meter's next use.
type RoughPanel struct {
	// Sure is false for a column that may be constant, or that the covariates largely explain. It has no dots.
	Sure         []bool
	Missing      []int
	Dots, Errors []float64

	data              [][]byte
	levels            []kernel.Levels
	sums, missingSums []int64
}

// LoadRoughly measures from 1 to RoughWidth genotype columns.
func (m *Meter) LoadRoughly(columns []block.Column, probe *RoughProbe) *RoughPanel {
	d, p, count := m.design, &m.rough, len(columns)
	m.columns, p.data, p.levels = resize(m.columns, count), resize(p.data, count), resize(p.levels, count)
	p.Sure, p.Missing, p.sums = resize(p.Sure, count), resize(p.Missing, count), resize(p.sums, count*probe.count)
	p.Dots, p.Errors = resize(p.Dots, count*probe.vectors), resize(p.Errors, count*probe.vectors)
	m.weighted = resize(m.weighted, count)
	for i := range columns {
		c := &m.columns[i]
		*c = column{Column: columns[i]}
		d.measureGenotypes(c)
		p.data[i], p.levels[i], p.Missing[i] = c.Data, kernel.NewLevels([4]uint8{2 * levelsPerCopy, c.fillLevel(), levelsPerCopy, 0}), c.missing
		m.weighted[i] = sums{squares: c.norm * c.norm}
	}
	if d.weighting != nil {
		clear(m.weighted)
		m.eachWeightsPiece(count, func(i int, weights []float64, from int) {
			c := &m.columns[i]
			m.weighted[i].squares += kernel.DecodeDot(weights, c.Data[from/4:], &c.squares)
		})
	}
	probe.digits.Dots(p.sums, p.data, p.levels)
	p.sumOverMissing(probe)
	for i := range columns {
		p.Sure[i] = m.columns[i].varies() && probe.bound(&m.columns[i], m.weighted[i].squares, p.sums[i*probe.count:],
			p.missingSums[i*probe.fineVectors:][:probe.fineVectors], p.Dots[i*probe.vectors:][:probe.vectors], p.Errors[i*probe.vectors:][:probe.vectors])
	}
	clear(p.data)
	return p
}

func (p *RoughPanel) sumOverMissing(probe *RoughProbe) {
	p.missingSums = resize(p.missingSums, len(p.data)*probe.fineVectors)
	if clear(p.missingSums); probe.fineVectors == 0 || slices.Max(p.Missing) == 0 {
		return
	}
	onlyMissing := kernel.NewLevels([4]uint8{0, 1, 0, 0})
	for i := range p.levels {
		p.levels[i] = onlyMissing
	}
	probe.forMissing.Dots(p.missingSums, p.data, p.levels)
}

// fillLevel is the level nearest to a genotype column's mean.
func (c *column) fillLevel() uint8 { return uint8((c.codes[1]+c.shift)*levelsPerCopy + 0.5) }

// bound turns a column's sums into its dots at unit norm. By Cauchy and Schwarz, rounding a vector moves a dot by at most
// the column's norm times that distance, and rounding the fill by at most that gap times the vector's sum over the missing cells.
// Where the first digits' part of that sum is known, each cell leaves only half a unit in doubt.
func (p *RoughProbe) bound(c *column, squares float64, sums, missingSums []int64, dots, errors []float64) (sure bool) {
	gap, missing := c.codes[1]+c.shift-float64(c.fillLevel())/levelsPerCopy, float64(c.missing)
	rootMissing, least, most := math.Sqrt(missing), squares, squares
	for j := range p.rounded {
		r := &p.rounded[j]
		sum := float64(sums[0])
		if r.digits > 1 {
			sum += float64(sums[1]) * (1.0 / (2 * maxDigit))
		}
		sums = sums[r.digits:]
		dot := sum*r.unit/levelsPerCopy - c.shift*r.sum
		doubt := min(rootMissing*r.norm, missing*r.largest)
		if j < len(missingSums) {
			dot, doubt = dot+gap*r.unit*float64(missingSums[j]), missing*r.unit/2
		}
		err := c.norm*r.distance + math.Abs(gap)*doubt
		if j < len(dots) {
			dots[j], errors[j] = dot, err
			continue
		}
		low, high := max(0, math.Abs(dot)-err), math.Abs(dot)+err
		least, most = least-high*high, most-low*low
	}
	if !(least > squares/4) {
		return false
	}
	small, large := 1/math.Sqrt(most), 1/math.Sqrt(least)
	for j, dot := range dots {
		dots[j], errors[j] = dot*(small+large)/2, errors[j]*large+math.Abs(dot)*((large-small)/2+roundingSlack*large)
	}
	return true
}
