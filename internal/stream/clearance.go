package stream

import (
	"math"
	"slices"

	"github.com/screend/screend/internal/polytope"
)

// clearances spare most columns the test of every band against every target, where there are many
// bands. A slope is at most the norm of its factors times that of the column's dots, so a column whose
// dots have a given norm passes a band if its score is under a clearance.
type clearances struct {
	vectors []int     // that any slope uses
	factors []float64 // the norm of each slope's, band by band
	// byNorm has each band's clearance, for the norms met since a limit last moved.
	byNorm map[float64][]float64
}

func newClearances(q *Query) *clearances {
	if len(q.Bands) < 2 {
		return nil
	}
	c, squares := &clearances{byNorm: map[float64][]float64{}}, make([]float64, len(q.Limits))
	for _, band := range q.Bands {
		for _, t := range band.V {
			c.vectors, squares[t.Target] = append(c.vectors, t.Vector), squares[t.Target]+t.Factor*t.Factor
		}
		for _, square := range squares {
			c.factors = append(c.factors, math.Sqrt(square))
		}
		slices.Sort(c.vectors)
		c.vectors = slices.Compact(c.vectors)
	}
	return c
}

// clear reports whether a column passes every band, and may fail to see that it does. errors bounds its dots', unless nil.
func (c *clearances) clear(q *Query, gates []polytope.Gate, dots, errors []float64, weight float64) bool {
	if c == nil {
		return false
	}
	squares := 0.0
	for _, v := range c.vectors {
		size := math.Abs(dots[v])
		if errors != nil {
			size += errors[v]
		}
		squares += size * size
	}
	var score, scoreError float64
	for i, clearance := range c.at(q, gates, weight*math.Sqrt(squares)) {
		if score += sum(q.Bands[i].W, dots); errors != nil {
			scoreError += errorOf(q.Bands[i].W, errors)
		}
		if weight*(math.Abs(score)+scoreError) > clearance {
			return false
		}
	}
	return true
}

// at rounds the norm up to one of four in each octave.
func (c *clearances) at(q *Query, gates []polytope.Gate, norm float64) []float64 {
	const coarse, mostKept = 1 << 50, 32
	norm = math.Float64frombits(math.Float64bits(norm)&^(coarse-1) + coarse)
	byBand, known := c.byNorm[norm]
	if !known {
		byBand = slices.Repeat([]float64{math.Inf(1)}, len(q.Bands))
		for at := range gates {
			band := at / len(q.Limits)
			byBand[band] = min(byBand[band], gates[at].Clearance(norm*c.factors[at]))
		}
		if len(c.byNorm) == mostKept {
			clear(c.byNorm)
		}
		c.byNorm[norm] = byBand
	}
	return byBand
}

// forget is for when a limit has moved. The old clearances would still hold, but spare fewer columns.
func (c *clearances) forget() {
	if c != nil {
		clear(c.byNorm)
	}
}
