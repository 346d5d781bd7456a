package adjust

import (
	"math"
	"slices"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

const (
	groupRows = 3
	// So many groups share one trip of the sums through the cache.
	groupsPerTile = 8
	// A sweep takes no shift, so it vouches only for columns that lose few digits without one.
	maxSweptRatio = 256
)

// Sweep measures a strip of float columns from their rows, with no transposition. It has no
// careful path: a column with a missing cell or a large mean must go through a Meter.
type Sweep struct {
	design  *Design
	vectors int
	factors [][]float64 // the vectors, the basis, then the samples' weights
	sums    [][]float64 // for each factor, its product with every column
	squares []float64

	tiles   [][]float64
	parts   [][]float64
	staging []float64
}

// SweepBytes is what a Sweep takes for each column.
func (d *Design) SweepBytes(vectors int) int { return 8 * (vectors + len(d.basis) + 2) }

// NewSweep is for strips of at most width columns, and at least one vector orthogonal to Z.
func (d *Design) NewSweep(vectors [][]float64, width int) *Sweep {
	weights := d.Weights()
	if weights == nil {
		weights = slices.Repeat([]float64{1}, d.Samples())
	}
	s := &Sweep{design: d, vectors: len(vectors), factors: slices.Concat(d.eachTimesRoots(vectors), d.rawProbes, [][]float64{weights})}
	stride := (width+7)&^7 | 8 // an odd number of cache lines, so that the sums share no cache sets
	room := make([]float64, (len(s.factors)+1)*stride)
	for part := range slices.Chunk(room, stride) {
		s.sums = append(s.sums, part)
	}
	s.sums, s.squares = s.sums[:len(s.factors)], s.sums[len(s.factors)]
	s.staging = make([]float64, groupRows*kernel.TileRows)
	return s
}

// Reset starts another strip.
func (s *Sweep) Reset() {
	clear(s.squares)
	for _, sum := range s.sums {
		clear(sum)
	}
}

// Add takes the strip's part of some consecutive samples.
func (s *Sweep) Add(encoding block.Encoding, firstSample int, rows [][]byte) {
	var samples []int
	for i := range rows {
		if s.design.keep[firstSample+i] {
			samples = append(samples, firstSample+i)
		}
	}
	format, groups := formatOf(encoding), make([]rowGroup, 0, len(samples)/groupRows+1)
	for members := range slices.Chunk(samples, groupRows) {
		var group rowGroup
		for _, sample := range members {
			group.rows = append(group.rows, rows[sample-firstSample])
		}
		for _, factor := range s.factors {
			for _, sample := range members {
				group.weights = append(group.weights, factor[sample])
			}
		}
		groups = append(groups, group)
	}
	width := format.Count(rows[0])
	for together := range slices.Chunk(groups, groupsPerTile) {
		for from := 0; from < width; from += kernel.TileRows {
			to := min(from+kernel.TileRows, width)
			s.parts = s.parts[:0]
			for _, sum := range s.sums {
				s.parts = append(s.parts, sum[from:to])
			}
			for _, group := range together {
				s.addTile(group, format, from, to)
			}
		}
	}
}

// rowGroup is rows that are multiplied together, with each factor's entries for them.
type rowGroup struct {
	rows    [][]byte
	weights []float64
}

func (s *Sweep) addTile(group rowGroup, format kernel.Format, from, to int) {
	s.tiles = s.tiles[:0]
	sampleWeights := group.weights[len(group.weights)-len(group.rows):]
	for i, row := range group.rows {
		tile := s.staging[i*kernel.TileRows:][:to-from]
		if format == kernel.Float64 {
			tile = block.View[float64](row)[from:to]
		} else {
			kernel.Widen(tile, format, row[from*format.Size():], nil, 0, 0)
		}
		kernel.AddSquares(s.squares[from:to], tile, sampleWeights[i])
		s.tiles = append(s.tiles, tile)
	}
	// A product prefetches one stretch, so the rows take turns to have their next few tiles fetched.
	turn := group.rows[from/kernel.TileRows%len(group.rows)]
	ahead := kernel.Following(turn[:to*format.Size()], len(group.rows)*(to-from)*format.Size())
	ahead.Pace(to-from, len(s.parts), len(s.tiles))
	kernel.CombineFrom(s.parts, s.tiles, group.weights, 0, &ahead)
}

// Norm is a column's adjusted norm, good to about 1e-10, or 0 if the sweep cannot vouch for the column.
func (s *Sweep) Norm(i int) float64 {
	raw := s.squares[i]
	squares := raw
	if sum := s.sums[len(s.sums)-1][i]; s.design.intercept {
		squares -= sum * sum / s.design.totalWeight()
	}
	for _, dots := range s.sums[s.vectors : len(s.sums)-1] {
		squares -= dots[i] * dots[i]
	}
	if raw > ordinaryFrom*ordinaryFrom && raw < ordinaryTo*ordinaryTo && raw <= maxSweptRatio*maxSweptRatio*squares {
		return math.Sqrt(squares)
	}
	return 0
}

// Dots sets dots to the products of the first few vectors with a column of that norm, as in a Panel.
func (s *Sweep) Dots(dots []float64, i int, norm float64) {
	inverse := 1 / norm
	for v := range dots {
		dots[v] = s.sums[v][i] * inverse
	}
}

// Mark is like a Panel's, for the sweep's first vector.
func (s *Sweep) Mark(i int) uint64 {
	return markOf(s.sums[0][i], s.squares[i], s.sums[len(s.sums)-1][i], 0)
}
