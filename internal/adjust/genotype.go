package adjust

import (
	"math"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

// measureGenotypes needs only the count of each code, so nothing can cancel.
func (d *Design) measureGenotypes(c *column) {
	missing, oneCopy, noCopies := kernel.Tally(c.Data, d.keepCodes)
	c.missing = missing
	if missing == d.kept {
		return
	}
	present, none, one := float64(d.kept-missing), float64(noCopies), float64(oneCopy)
	two := present - none - one
	mean := (one + 2*two) / present
	c.raw = math.Sqrt(one + 4*two + float64(missing)*mean*mean)
	c.norm = c.raw
	if d.intercept {
		c.shift = mean
		// The squared differences of all pairs, over their number.
		c.norm = math.Sqrt((none*one + one*two + 4*none*two) / present)
	}
	c.codes = [4]float64{2 - c.shift, mean - c.shift, 1 - c.shift, -c.shift}
	for code, v := range c.codes {
		c.squares[code] = v * v
	}
}

// dotGenotypes takes each piece of first through all the columns, since it is
// 32 times their size.
func (m *Meter) dotGenotypes(first []float64) {
	if m.columns[0].Encoding != block.Genotype {
		return
	}
	for from := 0; from < len(first); from += scanRows {
		piece := first[from:min(from+scanRows, len(first))]
		for _, i := range m.varying {
			c := &m.columns[i]
			c.dot += kernel.DecodeDot(piece, c.Data[from/4:], &c.codes)
		}
	}
}
