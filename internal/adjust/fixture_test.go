package adjust

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

var encodings = []block.Encoding{block.Float64, block.Float32, block.Int8, block.Genotype, block.Sparse}

func eachKernel(t *testing.T, test func(t *testing.T)) {
	kernel.Each(func(name string) { t.Run(name, test) })
}

func generate(n int, value func(i int) float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = value(i)
	}
	return v
}

func normals(r *rand.Rand, n int) []float64 {
	return generate(n, func(int) float64 { return r.NormFloat64() })
}

func keepAll(n int) []bool {
	keep := make([]bool, n)
	for i := range keep {
		keep[i] = true
	}
	return keep
}

func residuals(r *rand.Rand, d *Design, count int) [][]float64 {
	vectors := make([][]float64, count)
	for j := range vectors {
		v := normals(r, d.Samples())
		d.Residual(v)
		scale(v, 1/length(v))
		vectors[j] = v
	}
	return vectors
}

// encode says whether the encoding holds the values exactly. Genotype padding is set to missing.
func encode(e block.Encoding, values []float64) (block.Column, bool) {
	c, exact := block.Column{Encoding: e}, true
	for i, v := range values {
		switch e {
		case block.Float32:
			c.Data = append(c.Data, block.Bytes([]float32{float32(v)})...)
			exact = exact && (float64(float32(v)) == v || math.IsNaN(v))
		case block.Int8:
			c.Data = append(c.Data, byte(int8(v)))
			exact = exact && float64(int8(v)) == v
		case block.Genotype:
			if i%4 == 0 {
				c.Data = append(c.Data, 0x55)
			}
			if v == 0 || v == 1 || v == 2 {
				c.Data[i/4] ^= (1 ^ [3]byte{3, 2, 0}[int(v)]) << (i % 4 * 2)
			} else {
				exact = exact && math.IsNaN(v)
			}
		default:
			if e == block.Sparse {
				if v == 0 {
					continue
				}
				c.Rows = append(c.Rows, block.Bytes([]uint32{uint32(i)})...)
			}
			c.Data = append(c.Data, block.Bytes([]float64{v})...)
		}
	}
	return c, exact
}

// precise is a vector in 128-bit arithmetic.
type precise []*big.Float

func number(v float64) *big.Float { return big.NewFloat(v).SetPrec(128) }

func rounded(v *big.Float) float64 {
	f, _ := v.Float64()
	return f
}

// filled has zeros on dropped samples, and the mean in missing cells.
func filled(keep []bool, values []float64) (x precise, missing int) {
	mean, present := number(0), 0
	for i, v := range values {
		if keep[i] && !math.IsNaN(v) {
			mean.Add(mean, number(v))
			present++
		}
	}
	mean.Quo(mean, number(float64(max(1, present))))
	for i, v := range values {
		switch {
		case !keep[i]:
			x = append(x, number(0))
		case math.IsNaN(v):
			x = append(x, new(big.Float).Copy(mean))
			missing++
		default:
			x = append(x, number(v))
		}
	}
	return x, missing
}

func (x precise) dot(y precise) *big.Float {
	sum, term := number(0), number(0)
	for i := range x {
		sum.Add(sum, term.Mul(x[i], y[i]))
	}
	return sum
}

func (x precise) norm() *big.Float { return number(0).Sqrt(x.dot(x)) }

func (x precise) remove(orthogonal []precise) {
	for _, z := range orthogonal {
		weight, term := number(0).Quo(x.dot(z), z.dot(z)), number(0)
		for i := range x {
			x[i].Sub(x[i], term.Mul(weight, z[i]))
		}
	}
}

// literal is the definition of adjustment, carried out step by step.
type literal struct {
	keep    []bool
	weights []float64
	z       []precise
}

// rows fills a column, and multiplies it by the roots of any weights.
func (l literal) rows(values []float64) (x precise, missing int) {
	x, missing = filled(l.keep, values)
	for i, weight := range l.weights {
		if l.keep[i] {
			x[i].Mul(x[i], number(0).Sqrt(number(weight)))
		}
	}
	return x, missing
}

func newLiteral(keep []bool, intercept bool, weights []float64, covariates [][]float64) literal {
	l := literal{keep: keep, weights: weights}
	if intercept {
		covariates = append([][]float64{generate(len(keep), func(int) float64 { return 1 })}, covariates...)
	}
	for _, covariate := range covariates {
		z, _ := l.rows(covariate)
		z.remove(l.z)
		l.z = append(l.z, z)
	}
	return l
}

type adjusted struct {
	unit    []float64
	norm    float64
	missing int
}

func (l literal) adjust(values []float64) adjusted {
	x, missing := l.rows(values)
	raw := rounded(x.norm())
	x.remove(l.z)
	norm := x.norm()
	if rounded(norm) <= 1e-11*raw {
		return adjusted{make([]float64, len(x)), 0, missing}
	}
	return adjusted{generate(len(x), func(i int) float64 { return rounded(x[i].Quo(x[i], norm)) }), rounded(norm), missing}
}

func (a adjusted) dots(vectors [][]float64) []float64 {
	return generate(len(vectors), func(j int) (sum float64) {
		for i, v := range vectors[j] {
			sum += v * a.unit[i]
		}
		return sum
	})
}

// distance is the largest difference, or NaN.
func distance(a, b []float64) (worst float64) {
	for i := range a {
		worst = max(worst, math.Abs(a[i]-b[i]))
	}
	return worst
}
