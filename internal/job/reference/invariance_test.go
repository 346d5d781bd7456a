package reference

import (
	"context"
	"math"
	"runtime"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
)

// shuffled reads its columns one block at a time, in a new order on every pass.
type shuffled struct {
	block.Matrix
	g generator
}

func (s shuffled) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	copies := make(chan *block.Block, s.Columns())
	err := s.Matrix.Read(ctx, want, func(b *block.Block) error {
		copies <- proto.CloneOf(b)
		return nil
	})
	blocks := generate(len(copies), func() *block.Block { return <-copies })
	slices.SortFunc(blocks, func(a, b *block.Block) int { return int(a.FirstIndex - b.FirstIndex) })
	for _, i := range s.g.Perm(len(blocks)) {
		if err == nil {
			err = visit(blocks[i])
		}
	}
	return err
}

// answerable draws a messy problem that has an answer. Every other one has sigma estimated.
func answerable(t *testing.T, g generator, method pb.Method) (problem, *pb.Result) {
	t.Helper()
	p := g.messy(method)
	for solveDense(p).fitsExactly() {
		p = g.messy(method)
	}
	if g.seed%2 == 0 {
		p.options.Sigma = nil
	}
	if g.seed%3 == 0 {
		p = p.randomized(0.5)
	}
	return p, p.run(t)
}

func TestBlocksAndContendersDoNotChangeTheAnswer(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(10) {
			g := seeded(seed)
			p, want := answerable(t, g, method)
			for _, width := range []int{1, 7, 33} {
				few := p.withContenders(g.between(8, 30))
				requireSame(t, few, few.mustRunOn(t, shuffled{p.matrix(block.Float64, width), g}), want)
			}
		}
	})
}

func TestThreadsDoNotChangeTheAnswer(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for seed := range trials(2 * len(methods)) {
		runtime.GOMAXPROCS(1)
		p, want := answerable(t, seeded(seed), methods[seed/2%len(methods)])
		runtime.GOMAXPROCS(8)
		p = p.withContenders(10)
		requireSame(t, p, p.mustRunOn(t, p.matrix(block.Float64, 3)), want)
	}
}

func TestEncodingsDoNotChangeTheAnswer(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(12) {
			g := seeded(seed)
			n := g.between(40, 140)
			p := g.pose(g.genotypes(n, wide(method, n, 90), 0.05+0.4*g.Float64()), method, 5).withContenders(12)
			p.covariates = g.correlated(n, seed%3, 0)
			p.options.NoIntercept, p.options.NoStandardize = g.chance(0.3), g.chance(0.3)
			p.y[g.IntN(n)] = math.NaN()
			encodings := []block.Encoding{block.Float32, block.Genotype, block.Sparse, block.Int8}
			if seed%2 == 0 {
				encodings = encodings[:3] // int8 has no missing value
				for _, column := range p.x {
					column[g.IntN(n)] = math.NaN()
				}
			}
			matchDense(t, p)
			if seed%4 < 2 {
				p.options.Sigma = nil
			}
			want, mixed := p.run(t), p.blocks(block.Float64, 11)
			for i, encoding := range encodings[:min(len(encodings), len(mixed)-1)] {
				mixed[i] = p.blocks(encoding, 11)[i]
			}
			requireSame(t, p, p.mustRunOn(t, block.InMemory(n, mixed...)), want)
			for _, encoding := range encodings {
				requireSame(t, p, p.mustRunOn(t, p.matrix(encoding, 37)), want)
			}
		}
	})
}

// rescale multiplies all that is in a slope's units by a positive factor.
func rescale(c *pb.Coefficient, factor float64) {
	for _, slope := range []*float64{
		&c.Estimate, &c.StdError, &c.CiLower, &c.CiUpper, &c.VLower, &c.VUpper,
		&c.NaiveLower, &c.NaiveUpper, c.AdjustedEstimate, c.RandomizedEstimate,
	} {
		if slope != nil {
			*slope *= factor
		}
	}
}

func TestRescalingTheResponseRescalesTheAnswer(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for _, seed := range seeds(12, 80) {
			p, want := answerable(t, seeded(seed), method)
			factor := []float64{1e-60, 1e-13, 3e15, 1e60}[seed/3%4]
			p = p.withContenders(10)
			p.y = scaled(factor, p.y)
			for _, value := range []*float64{p.options.Sigma, p.options.Lambda, &p.options.NullValue} {
				if value != nil {
					*value *= factor
				}
			}
			want.Sigma, want.Lambda = want.Sigma*factor, proto.Float64(want.GetLambda()*factor)
			for _, c := range want.Coefficients {
				c.Score *= factor
				rescale(c, factor)
			}
			requireSame(t, p, p.run(t), want)
		}
	})
}

func TestRescalingColumnsRescalesTheirSlopes(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(12) {
			g := seeded(seed)
			p, _ := answerable(t, g, method)
			p.options.NullValue, p.options.NoStandardize = 0, false
			want := p.run(t)
			factors := generate(len(p.x), func() float64 { return math.Pow(10, 120*g.Float64()-60) })
			for j, factor := range factors {
				p.x[j] = scaled(factor, p.x[j])
			}
			for _, c := range want.Coefficients {
				rescale(c, 1/factors[c.Index])
			}
			requireSame(t, p, p.withContenders(10).run(t), want)
		}
	})
}

// Values are multiples of 2^-20, so that adding a million to them is exact.
func TestLargeMeansLoseNoDigits(t *testing.T) {
	shift := func(values []float64, by float64) {
		for i, v := range values {
			values[i] = math.Round(v*(1<<20))/(1<<20) + by
		}
	}
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(10) {
			g := seeded(seed)
			p := g.pose(g.correlated(50, wide(method, 50, 80), 0.5), method, 5).withContenders(8)
			p.covariates = g.correlated(50, seed%3, 0)
			if seed%2 == 0 {
				p.options.Sigma = nil
			}
			p.x = append(p.x, slices.Clone(p.x[g.IntN(len(p.x))]), slices.Clone(p.x[g.IntN(len(p.x))]))
			all := slices.Concat(p.x, p.covariates, [][]float64{p.y})
			for _, values := range all {
				shift(values, 0)
			}
			want := p.run(t)
			for _, values := range all {
				shift(values, float64(g.between(-1e6, 1e6)))
			}
			requireSame(t, p, p.run(t), want)
		}
	})
}

// Long genotype columns are sifted by rough products, and float ones are not.
func TestSiftingDoesNotChangeTheAnswer(t *testing.T) {
	g := seeded(0)
	const n = 600
	x := slices.Concat(g.genotypes(n, 900, 0.3), g.genotypes(n, 600, 0.01))
	complete := g.genotypes(n, 20, 0.1)
	x = pick(append(x, x[:40]...), g.Perm(len(x)+40))
	for _, column := range x[:700] {
		column[g.IntN(n)], column[g.IntN(n)] = math.NaN(), math.NaN()
	}
	for seed, change := range []func(*pb.Options){
		func(*pb.Options) {},
		func(o *pb.Options) { o.OnePass = true },
		func(o *pb.Options) { o.Sigma, o.NoIntercept = nil, true },
		func(o *pb.Options) { o.Condition = pb.Condition_CONDITION_COLUMN },
		func(o *pb.Options) { o.K, o.Contenders, o.Threshold = nil, nil, new(0.001) },
		func(o *pb.Options) { o.Method = omp },
		func(o *pb.Options) { o.Method, o.K, o.Lambda = lasso, nil, new(2.8) },
	} {
		p := seeded(seed).pose(complete, screen, 5).withContenders(16).with(change)
		p.x, p.covariates, p.y[seed] = slices.Concat(x, complete), g.correlated(n, seed%3, 0), math.NaN()
		want := p.run(t)
		got := p.mustRunOn(t, p.matrix(block.Genotype, 400))
		if requireSame(t, p, got, want); got.Passes != want.Passes {
			t.Errorf("%v: %d passes, want %d", p, got.Passes, want.Passes)
		}
		p.weights = g.weights(n)
		requireSame(t, p, p.mustRunOn(t, p.matrix(block.Genotype, 400)), p.run(t))
	}
}
