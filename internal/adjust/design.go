// Package adjust measures columns as the model sees them: dropped samples left
// out, missing cells filled, the intercept and covariates projected out.
package adjust

import (
	"fmt"
	"math"
	"slices"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

type Design struct {
	keep      []bool
	kept      int
	intercept bool
	basis     [][]float64
}

func NewDesign(keep []bool, intercept bool, covariates [][]float64) (*Design, []int) {
	d := DesignOf(keep, intercept, nil)
	var redundant []int
	for j, c := range covariates {
		v := slices.Clone(c)
		DesignOf(keep, false, nil).Residual(v)
		raw := length(v)
		DesignOf(keep, intercept, nil).Residual(v)
		centred := length(v)
		d.Residual(v)
		norm := length(v)
		if norm <= 1e-8*centred || centred <= 1e-11*raw {
			redundant = append(redundant, j)
			continue
		}
		for i := range v {
			v[i] /= norm
		}
		d.basis = append(d.basis, v)
	}
	return d, redundant
}

func DesignOf(keep []bool, intercept bool, basis [][]float64) *Design {
	d := &Design{keep: keep, intercept: intercept, basis: basis}
	for _, k := range keep {
		if k {
			d.kept++
		}
	}
	return d
}

func (d *Design) Samples() int       { return len(d.keep) }
func (d *Design) Kept() int          { return d.kept }
func (d *Design) Keep() []bool       { return d.keep }
func (d *Design) Intercept() bool    { return d.intercept }
func (d *Design) Basis() [][]float64 { return d.basis }
func (d *Design) Rank() int {
	if d.intercept {
		return len(d.basis) + 1
	}
	return len(d.basis)
}

func length(v []float64) float64 {
	var out [1]float64
	kernel.Dots(out[:], [][]float64{v}, [][]float64{v})
	return math.Sqrt(out[0])
}

func (d *Design) Residual(v []float64) {
	w := make([]float64, len(d.basis))
	for range 2 {
		sum := 0.0
		for i, k := range d.keep {
			if !k {
				v[i] = 0
			}
			sum += v[i]
		}
		for i, k := range d.keep {
			if k && d.intercept {
				v[i] -= sum / float64(d.kept)
			}
		}
		kernel.Dots(w, [][]float64{v}, d.basis)
		for j := range w {
			w[j] = -w[j]
		}
		kernel.Combine([][]float64{v}, d.basis, w)
	}
}

func (d *Design) Unit(dst []float64, c block.Column) float64 {
	norm, _, _ := d.unit(dst, c)
	return norm
}

func (d *Design) unit(dst []float64, c block.Column) (float64, int, *ValueError) {
	clear(dst)
	for i := range dst {
		switch c.Encoding {
		case block.Float64:
			dst[i] = block.View[float64](c.Data)[i]
		case block.Float32:
			dst[i] = float64(block.View[float32](c.Data)[i])
		case block.Int8:
			if dst[i] = float64(int8(c.Data[i])); dst[i] == -128 {
				dst[i] = math.NaN()
			}
		case block.Genotype:
			dst[i] = [4]float64{2, math.NaN(), 1, 0}[c.Data[i/4]>>(i%4*2)&3]
		}
	}
	for i, row := range block.View[uint32](c.Rows) {
		dst[row] = block.View[float64](c.Data)[i]
	}
	sum, missing, most := 0.0, 0, 0.0
	for i, v := range dst {
		switch {
		case !d.keep[i]:
			dst[i] = 0
		case math.IsNaN(v):
			missing++
		case math.Abs(v) > 1e150:
			return 0, 0, &ValueError{Sample: i, Value: v}
		default:
			sum += v
			most = max(most, math.Abs(v))
		}
	}
	if most > 0 && most < 1e-150 {
		return 0, 0, &ValueError{Sample: -1, Value: most}
	}
	for i, v := range dst {
		if math.IsNaN(v) {
			dst[i] = sum / float64(max(1, d.kept-missing))
		}
	}
	raw := length(dst)
	d.Residual(dst)
	norm := length(dst)
	if norm <= 1e-11*raw {
		clear(dst)
		return 0, missing, nil
	}
	for i := range dst {
		dst[i] /= norm
	}
	return norm, missing, nil
}

type ValueError struct {
	Column, Sample int
	Value          float64
}

func (e *ValueError) Error() string { return fmt.Sprintf("value %g out of range", e.Value) }

type Probe struct{ vectors [][]float64 }

func (d *Design) NewProbe(vectors [][]float64) *Probe { return &Probe{vectors} }

type Panel struct {
	Norm    []float64
	Missing []int
	Dots    []float64
}

type Meter struct {
	d     *Design
	units [][]float64
}

func (d *Design) NewMeter() *Meter { return &Meter{d: d} }

func MeterBytes(samples, rank, vectors int) int64 { return 8 * 8 * int64(samples+rank+2*vectors) }

func (d *Design) MeterBytes(vectors int) int64 { return MeterBytes(d.Samples(), d.Rank(), vectors) }

func (m *Meter) Width(block.Encoding) int { return 8 }

func (m *Meter) Load(columns []block.Column, lead *Probe) (*Panel, error) {
	p := &Panel{Dots: make([]float64, len(columns)*len(lead.vectors))}
	for i, c := range columns {
		if i == len(m.units) {
			m.units = append(m.units, make([]float64, m.d.Samples()))
		}
		norm, missing, err := m.d.unit(m.units[i], c)
		if err != nil {
			err.Column = i
			return nil, err
		}
		p.Norm, p.Missing = append(p.Norm, norm), append(p.Missing, missing)
	}
	kernel.Dots(p.Dots, m.units[:len(columns)], lead.vectors)
	return p, nil
}

func (m *Meter) Project(which []int, p *Probe) []float64 {
	out := make([]float64, len(which)*len(p.vectors))
	for i, c := range which {
		kernel.Dots(out[i*len(p.vectors):], m.units[c:c+1], p.vectors)
	}
	return out
}
