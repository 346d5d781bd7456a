package family

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/kernel"
)

// likelihood is concave in a linear predictor, which has an entry for each kept sample.
type likelihood interface {
	// evaluate gives the log-likelihood. It sets its derivative for each
	// sample, and weights such that the information is X′WX less any correction. It may overwrite linear.
	evaluate(linear, residuals, weights []float64) (float64, correction)
}

// correction adds a matrix for the columns to products. It has a tile of scratch for each.
type correction func(products []float64, columns, tiles [][]float64)

const (
	// ridge keeps the maximum finite where columns separate the outcomes. Columns are
	// scaled to an information of about 1, so it moves no other estimate by more than rounding would.
	ridge = 1e-11
	// Newton's method takes a step for each factor of e on the way to a separated maximum.
	maxNewtonSteps, maxBacktracks = 150, 50
	// exactly is the gain in log-likelihood that is left at a maximum.
	exactly = 1e-14
)

// model is a likelihood over the coefficients of some columns. It is one goroutine's.
type model struct {
	likelihood
	columns [][]float64

	linear, residuals, weights []float64 // at the last coefficients tried
	correction                 correction
	tiles                      [][]float64
}

func newModel(l likelihood, samples int, columns [][]float64) *model {
	return &model{
		likelihood: l, columns: columns,
		linear: make([]float64, samples), residuals: make([]float64, samples), weights: make([]float64, samples),
	}
}

// point is coefficients, with the log-likelihood and its derivatives there.
type point struct {
	beta, gradient []float64
	value          float64
	information    cholesky
}

func (m *model) try(beta []float64) (value float64) {
	clear(m.linear)
	kernel.Combine([][]float64{m.linear}, m.columns, beta)
	value, m.correction = m.evaluate(m.linear, m.residuals, m.weights)
	return value - ridge*floats.Dot(beta, beta)/2
}

// gradient is for any columns and their coefficients, at the last linear predictor tried.
func (m *model) gradient(columns [][]float64, beta []float64) []float64 {
	gradient := make([]float64, len(beta))
	kernel.Dots(gradient, [][]float64{m.residuals}, columns)
	floats.AddScaled(gradient, -ridge, beta)
	return gradient
}

// information is at the last coefficients tried, with so much added to its diagonal.
func (m *model) information(diagonal float64) cholesky {
	width := len(m.columns)
	for len(m.tiles) < width {
		m.tiles = append(m.tiles, make([]float64, kernel.TileRows))
	}
	products, weighted := make([]float64, width*width), make([][]float64, width)
	if m.correction != nil {
		m.correction(products, m.columns, m.tiles)
		floats.Scale(-1, products)
	}
	for from := 0; from < len(m.weights); from += kernel.TileRows {
		weights := m.weights[from:min(from+kernel.TileRows, len(m.weights))]
		for j, x := range m.columns {
			weighted[j] = floats.MulTo(m.tiles[j][:len(weights)], weights, x[from:from+len(weights)])
		}
		kernel.AddDots(products, weighted, m.columns, from, &kernel.Prefetch{})
	}
	return factor(products, width, diagonal)
}

// climb is Newton's method, until a step would gain less than the tolerance. If held is not nil, its
// product with the coefficients stays as it is. It reports whether it got there, and is then the last tried.
func (m *model) climb(ctx context.Context, beta, held []float64, tolerance float64) (p point, converged bool) {
	value := m.try(beta)
	for steps := 0; steps < maxNewtonSteps && !math.IsNaN(value) && ctx.Err() == nil; steps++ {
		p = point{beta, m.gradient(m.columns, beta), value, m.information(ridge)}
		step := p.information.step(p.gradient, held)
		gain := floats.Dot(step, p.gradient)
		if gain < tolerance {
			return p, true
		}
		rounding := 1e-12 * (1 + math.Abs(value))
		for backtracks := 0; ; backtracks++ {
			beta = floats.AddTo(make([]float64, len(beta)), p.beta, step)
			if value = m.try(beta); value >= p.value+gain/10-rounding {
				break
			}
			if backtracks == maxBacktracks {
				return p, false
			}
			floats.Scale(0.5, step)
			gain /= 2
		}
	}
	return p, false
}

// drift is how far the maximum moves when the ridge shrinks by a factor of e. It is
// next to nothing unless the likelihood alone has no maximum.
func (p point) drift() []float64 {
	drift := p.information.solve(p.beta)
	floats.Scale(ridge, drift)
	return drift
}

// cholesky is the rows of a lower triangle L. gonum's refuses a matrix that rounding has
// left singular, and would bring all of LAPACK into the build.
type cholesky [][]float64

// factor overwrites a symmetric matrix, adding to its diagonal. No pivot falls below what was added.
func factor(matrix []float64, width int, diagonal float64) (l cholesky) {
	for i := range width {
		row := matrix[i*width:][:i+1]
		for j, earlier := range l {
			row[j] = (row[j] - floats.Dot(row[:j], earlier[:j])) / earlier[j]
		}
		row[i] = math.Sqrt(max(0, row[i]-floats.Dot(row[:i], row[:i])) + diagonal)
		l = append(l, row)
	}
	return l
}

// solve is (LL′)⁻¹b.
func (l cholesky) solve(b []float64) []float64 {
	x := slices.Clone(b)
	for i, row := range l {
		x[i] = (x[i] - floats.Dot(row[:i], x[:i])) / row[i]
	}
	for i, row := range slices.Backward(l) {
		x[i] /= row[i]
		floats.AddScaled(x[:i], -x[i], row[:i])
	}
	return x
}

// tangent is how the maximum moves for each unit of held′β, and the curvature along that path.
func (l cholesky) tangent(held []float64) (tangent []float64, curvature float64) {
	tangent = l.solve(held)
	curvature = 1 / floats.Dot(held, tangent)
	floats.Scale(curvature, tangent)
	return tangent, curvature
}

// step is Newton's, orthogonal to held unless that is nil.
func (l cholesky) step(gradient, held []float64) []float64 {
	if held == nil {
		return l.solve(gradient)
	}
	tangent, _ := l.tangent(held)
	return l.solve(floats.AddScaledTo(make([]float64, len(held)), gradient, -floats.Dot(gradient, tangent), held))
}
