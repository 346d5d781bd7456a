package reference

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
)

const (
	screen      = pb.Method_METHOD_SCREEN
	screenLasso = pb.Method_METHOD_SCREEN_LASSO
	screenNNLS  = pb.Method_METHOD_SCREEN_NNLS
	omp         = pb.Method_METHOD_OMP
	lasso       = pb.Method_METHOD_LASSO
	nnls        = pb.Method_METHOD_NNLS
)

var methods = []pb.Method{screen, screenLasso, screenNNLS, omp, lasso, nnls}

func screens(m pb.Method) bool     { return m == screen || m == screenLasso || m == screenNNLS }
func penalized(m pb.Method) bool   { return m == lasso || m == screenLasso }
func nonNegative(m pb.Method) bool { return m == nnls || m == screenNNLS }
func takesK(m pb.Method) bool      { return m != lasso && m != nnls }

func forMethods(t *testing.T, which []pb.Method, test func(*testing.T, pb.Method)) {
	for _, method := range which {
		t.Run(strings.ToLower(strings.TrimPrefix(method.String(), "METHOD_")), func(t *testing.T) {
			t.Parallel()
			test(t, method)
		})
	}
}

// problem is a user's raw data and options.
type problem struct {
	seed           int // to name it in a failure
	x              [][]float64
	y              []float64
	covariates     [][]float64
	weights, event []float64
	options        *pb.Options
}

// with changes a copy of the options.
func (p problem) with(change func(*pb.Options)) problem {
	p.options = proto.CloneOf(p.options)
	change(p.options)
	return p
}

func (p problem) withContenders(count int) problem {
	return p.with(func(o *pb.Options) { o.Contenders = proto.Int32(int32(count)) })
}

func (p problem) randomized(gamma float64) problem {
	return p.with(func(o *pb.Options) { o.Randomize, o.Seed = &gamma, proto.Int64(int64(p.seed)) })
}

// reordered puts the samples in another order.
func (p problem) reordered(order []int) problem {
	p.y, p.x, p.covariates = pick(p.y, order), slices.Clone(p.x), slices.Clone(p.covariates)
	for _, columns := range [][][]float64{p.x, p.covariates} {
		for j := range columns {
			columns[j] = pick(columns[j], order)
		}
	}
	return p
}

// generator draws the parts of problems.
type generator struct {
	*rand.Rand
	seed int
}

func seeded(seed int) generator { return generator{rand.New(rand.NewPCG(uint64(seed), 2014)), seed} }

func (g generator) between(low, high int) int { return low + g.IntN(high-low+1) }

func (g generator) chance(probability float64) bool { return g.Float64() < probability }

func generate[T any](count int, draw func() T) []T {
	values := make([]T, count)
	for i := range values {
		values[i] = draw()
	}
	return values
}

func (g generator) normal(n int) []float64 { return generate(n, g.NormFloat64) }

// correlated columns have correlation rho with their neighbours.
func (g generator) correlated(n, p int, rho float64) [][]float64 {
	previous := g.normal(n)
	return generate(p, func() []float64 {
		previous = plus(scaled(rho, previous), math.Sqrt(1-rho*rho), g.normal(n))
		return previous
	})
}

func (g generator) genotypes(n, p int, frequency float64) [][]float64 {
	allele := func() float64 { return math.Floor(g.Float64() + frequency) }
	return generate(p, func() []float64 { return generate(n, func() float64 { return allele() + allele() }) })
}

// factor has an indicator for each of its equally common levels.
func (g generator) factor(n, levels int) [][]float64 {
	indicators := generate(levels, func() []float64 { return make([]float64, n) })
	for i, sample := range g.Perm(n) {
		indicators[i%levels][sample] = 1
	}
	return indicators
}

// signal has up to three columns, each about strength standard errors from zero.
func (g generator) signal(x [][]float64, strength float64) []float64 {
	mean := make([]float64, len(x[0]))
	for _, j := range g.Perm(len(x))[:min(3, len(x))] {
		floats.AddScaled(mean, strength/max(1, norm(x[j])), x[j])
	}
	return mean
}

// pose plants a signal in noise of sigma 1, and sets k and a lambda that usually selects.
func (g generator) pose(x [][]float64, method pb.Method, k int) problem {
	o := &pb.Options{Method: method, Sigma: proto.Float64(1)}
	if takesK(method) {
		o.K = proto.Int32(int32(k))
	}
	if penalized(method) {
		o.Lambda = proto.Float64(1.7)
	}
	return problem{seed: g.seed, x: x, y: plus(g.signal(x, 3), 1, g.normal(len(x[0]))), options: o}
}

// wide is a number of columns that exceeds n, except for plain NNLS, which would then fit exactly.
func wide(method pb.Method, n, p int) int {
	if method == nnls {
		return n * 3 / 4
	}
	return p
}

// messy draws a problem with any mix of options, odd columns and missing values.
func (g generator) messy(method pb.Method) problem {
	n := g.between(20, 45)
	x := g.correlated(n, wide(method, n, g.between(20, 90)), []float64{0, 0.5, 0.9}[g.IntN(3)])
	p := g.pose(x, method, g.between(1, 8))
	o := p.options
	o.NoIntercept, o.NoStandardize = g.chance(0.3), g.chance(0.3)
	o.Level, o.NullValue = proto.Float64(0.5+0.49*g.Float64()), g.NormFloat64()/4
	if o.NoStandardize && penalized(method) {
		o.Lambda = proto.Float64(2 * math.Sqrt(float64(n)))
	} else if g.chance(0.3) {
		o.Lambda = nil
	}
	if method == screen && g.chance(0.3) {
		o.Target = pb.Target_TARGET_MARGINAL
	}
	p.covariates = generate(g.IntN(4), func() []float64 { return plus(g.normal(n), 0.5, x[g.IntN(len(x))]) })
	g.addOddColumns(&p)
	if g.chance(0.5) {
		for _, column := range slices.Concat(p.covariates, [][]float64{p.y}, pick(p.x, g.Perm(len(p.x))[:8])) {
			column[g.IntN(n)] = math.NaN()
		}
	}
	return p
}

// addOddColumns shifts and stretches the columns, and mixes in duplicates and constants.
func (g generator) addOddColumns(p *problem) {
	ones := slices.Repeat([]float64{1}, len(p.y))
	for j := range p.x {
		p.x[j] = plus(scaled(0.5+g.Float64(), p.x[j]), g.NormFloat64()/2, ones)
	}
	p.x = append(p.x, scaled(0, ones), scaled(0.1, ones), scaled(math.NaN(), ones))
	for range len(p.x) / 4 {
		p.x = append(p.x, scaled([]float64{1, -1, 1.5, -0.3}[g.IntN(4)], p.x[g.IntN(len(p.x))]))
	}
	for _, covariate := range p.covariates {
		p.x = append(p.x, scaled(3, covariate), plus(p.x[g.IntN(8)], 2, covariate))
	}
	p.x = pick(p.x, g.Perm(len(p.x)))
}

var effort = flag.Int("effort", 1, "multiplies the number of seeded trials")

func trials(usual int) int { return usual * *effort }

// seeds are the usual first few, and later ones that once showed a fault.
func seeds(usual int, later ...int) []int { return append(upTo(trials(usual)), later...) }
