package adjust

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/kernel"
)

type specimen struct {
	name      string
	values    []float64
	tolerance float64
	want      adjusted
}

// specimens is the kinds of column that lose digits or take a path of their own.
func specimens(r *rand.Rand, n int, covariates [][]float64) []specimen {
	var list []specimen
	add := func(name string, tolerance float64, value func(i int) float64) {
		values := generate(n, value)
		gaps := slices.Clone(values)
		for i := 0; i < n; i += 1 + r.IntN(20) {
			gaps[i] = math.NaN()
		}
		list = append(list, specimen{name: name, values: values, tolerance: tolerance},
			specimen{name: name + " with gaps", values: gaps, tolerance: tolerance})
	}
	sometimes := func(every int, rare, usual float64) float64 {
		if r.IntN(every) == 0 {
			return rare
		}
		return usual
	}
	const tight = 1e-13
	add("normal", tight, func(int) float64 { return r.NormFloat64() })
	add("near 30", tight, func(int) float64 { return 30 + r.NormFloat64() })
	add("near 1e6", tight, func(int) float64 { return 1e6 + r.NormFloat64() })
	add("near 1e10", tight, func(int) float64 { return 1e10 + r.NormFloat64() })
	add("float32 near 1e6", tight, func(int) float64 { return float64(float32(1e6 + r.NormFloat64())) })
	add("outliers first", tight, func(i int) float64 { return r.NormFloat64() + 1e9*float64(max(0, 2-i)) })
	add("tiny", tight, func(int) float64 { return 1e-149 * (1 + 1e-9*r.NormFloat64()) })
	add("huge", tight, func(int) float64 { return 1e150 * (2*r.Float64() - 1) })
	add("bytes", tight, func(int) float64 { return float64(r.IntN(256) - 128) })
	add("dosages", tight, func(int) float64 { return float64(r.IntN(3)) })
	add("rare variant", tight, func(int) float64 { return sometimes(50, 1, 2) })
	add("counts", tight, func(int) float64 { return sometimes(12, float64(r.IntN(9)), 0) })
	add("constant", tight, func(int) float64 { return 2 })
	add("constant to rounding", tight, func(int) float64 { return sometimes(2, 0.1+1e-16, 0.1) })
	add("zero", tight, func(int) float64 { return 0 })
	add("all missing", tight, func(int) float64 { return math.NaN() })
	if len(covariates) > 0 {
		group, age := covariates[0], covariates[1]
		add("a covariate", tight, func(i int) float64 { return group[i] })
		add("nearly a covariate", tight, func(i int) float64 { return sometimes(300, 1, group[i]) })
		add("spanned to 1e-3", 1e-12, func(i int) float64 { return age[i] - 50 + 1e-2*r.NormFloat64() })
		// Rounding the basis to float64 alone moves this one by 1e-16 / 1e-7.
		add("spanned to 1e-7", 1e-8, func(i int) float64 { return age[i] - 50 + 1e-6*r.NormFloat64() })
	}
	return list
}

func TestMeterMatchesTheDefinition(t *testing.T) {
	for _, n := range []int{7, 64, 531, 2203} {
		for options := range 16 {
			intercept, dropping, covaried := options&1 != 0, options&2 != 0, options&4 != 0
			if n > 1000 && options%8 != 1 && options%8 != 7 || options >= 8 && n == 64 {
				continue
			}
			t.Run(fmt.Sprintf("n=%d,intercept=%t,dropping=%t,covariates=%t,weights=%t", n, intercept, dropping, covaried, options >= 8), func(t *testing.T) {
				checkDesign(t, rand.New(rand.NewPCG(uint64(n), uint64(options))), n, intercept, dropping, covaried, options >= 8)
			})
		}
	}
}

func checkDesign(t *testing.T, r *rand.Rand, n int, intercept, dropping, covaried, weighted bool) {
	keep := keepAll(n)
	for i := 0; dropping && i < n; i += 5 + r.IntN(9) {
		keep[i] = false
	}
	var covariates [][]float64
	if covaried {
		covariates = [][]float64{
			generate(n, func(i int) float64 { return float64(i % 2 * 2) }),
			generate(n, func(int) float64 { return 50 + 10*r.NormFloat64() }),
		}
		if !intercept {
			covariates = append(covariates, generate(n, func(int) float64 { return 1 }))
		}
	}
	var weights []float64
	if weighted { // the first samples, which some specimens make outliers, count for little
		unit := math.Pow(10, 40*r.Float64()-20)
		weights = generate(n, func(i int) float64 { return unit * math.Exp(r.NormFloat64()-7*float64(max(0, 2-i))) })
	}
	list, definition := specimens(r, n, covariates), newLiteral(keep, intercept, weights, covariates)
	for i := range list {
		s := &list[i]
		s.want = definition.adjust(s.values)
		if !intercept && covaried && s.want.norm > 0 {
			// A constant covariate is rounded like any other, so a large mean costs digits.
			x, _ := definition.rows(s.values)
			s.tolerance = max(s.tolerance, 1e-15*rounded(x.norm())/s.want.norm)
		}
	}
	eachKernel(t, func(t *testing.T) {
		d, _ := NewDesign(keep, intercept, weights, covariates)
		vectors, m := residuals(r, d, 37), d.NewMeter()
		for _, e := range encodings {
			columns, held := encodeAll(e, keep, list)
			for _, sizes := range [][2]int{{0, 1}, {1, 37}, {3, 10}} {
				for at := 0; at < len(columns); at += m.Width(e) {
					end := min(at+m.Width(e), len(columns))
					checkPanel(t, m, columns[at:end], held[at:end], vectors[:sizes[0]], vectors[:sizes[1]])
				}
			}
			unit := make([]float64, n)
			for i, s := range held {
				norm := d.Unit(unit, columns[i])
				s.expect(t, e, "Unit", unit, s.want.unit)
				s.expectNorm(t, e, norm)
			}
		}
	})
}

// encodeAll encodes the specimens that fit, with rubbish in dropped cells where it can go.
func encodeAll(e block.Encoding, keep []bool, list []specimen) (columns []block.Column, held []specimen) {
	for _, s := range list {
		values := slices.Clone(s.values)
		for i := range values {
			if !keep[i] && e != block.Int8 && e != block.Genotype {
				values[i] = []float64{math.Inf(1), math.NaN(), 1 << 100}[i%3]
			}
		}
		if c, exact := encode(e, values); exact {
			columns, held = append(columns, c), append(held, s)
		}
	}
	return columns, held
}

func checkPanel(t *testing.T, m *Meter, columns []block.Column, list []specimen, lead, others [][]float64) {
	e := columns[0].Encoding
	panel, err := m.Load(columns, m.design.NewProbe(lead))
	if err != nil {
		t.Fatal(e, err)
	}
	var which []int
	for i := range list {
		if panel.Norm[i] > 0 {
			which = append(which, i)
		}
	}
	for _, which := range [][]int{which, which[len(which)/2:]} {
		dots := m.Project(which, m.design.NewProbe(others))
		for at, i := range which {
			list[i].expect(t, e, "Project", dots[at*len(others):][:len(others)], list[i].want.dots(others))
		}
	}
	for i, s := range list {
		s.expectNorm(t, e, panel.Norm[i])
		s.expect(t, e, "Dots", panel.Dots[i*len(lead):][:len(lead)], s.want.dots(lead))
		if panel.Missing[i] != s.want.missing {
			t.Errorf("%s as %v: %d missing, want %d", s.name, e, panel.Missing[i], s.want.missing)
		}
	}
}

func (s specimen) expect(t *testing.T, e block.Encoding, what string, got, want []float64) {
	t.Helper()
	if off := distance(got, want); !(off <= s.tolerance) {
		t.Errorf("%s as %v: %s is off by %g", s.name, e, what, off)
	}
}

func (s specimen) expectNorm(t *testing.T, e block.Encoding, norm float64) {
	t.Helper()
	if !(math.Abs(norm-s.want.norm) <= s.tolerance*s.want.norm) {
		t.Errorf("%s as %v: norm %v, want %v", s.name, e, norm, s.want.norm)
	}
}

// Long runs of equal values round the same way each time, which is the worst case for a sum.
func TestLongColumnsKeepTheirDigits(t *testing.T) {
	const n, ones = 500_000, 40_000
	values := generate(n, func(i int) float64 { return 0.1 * float64(min(1, ones/(i+1))) })
	want := 0.1 * math.Sqrt(ones*(1-float64(ones)/n))
	d := DesignOf(keepAll(n), true, nil, nil)
	for _, e := range []block.Encoding{block.Float64, block.Sparse} {
		c, _ := encode(e, values)
		eachKernel(t, func(t *testing.T) {
			panel, err := d.NewMeter().Load([]block.Column{c}, d.NewProbe(nil))
			if err != nil || math.Abs(panel.Norm[0]/want-1) > 1e-12 {
				t.Errorf("%v: got %v and %v, want norm %v", e, panel, err, want)
			}
		})
	}
}

func TestResultsDoNotDependOnTheNeighbours(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		const n = 777
		r := rand.New(rand.NewPCG(1, 2))
		covariates := [][]float64{normals(r, n), normals(r, n)}
		d, _ := NewDesign(keepAll(n), true, nil, covariates)
		probe := d.NewProbe(residuals(r, d, 7))
		for _, e := range encodings {
			columns, list := encodeAll(e, d.keep, specimens(r, n, covariates))
			m := d.NewMeter()
			together, _ := m.Load(columns[:min(len(columns), m.Width(e))], probe)
			for i, norm := range together.Norm {
				alone, _ := d.NewMeter().Load(columns[i:i+1], probe)
				if alone.Norm[0] != norm || !slices.Equal(alone.Dots, together.Dots[7*i:][:7]) {
					t.Errorf("%s as %v: alone %v, together %v", list[i].name, e, alone.Dots, together.Dots[7*i:][:7])
				}
			}
		}
	})
}

func TestValuesOutOfRangeAreRefused(t *testing.T) {
	const n = 41
	for _, test := range []struct {
		usual, odd float64
		at, sample int
	}{
		{1, math.Inf(1), 0, 0},
		{1, math.Inf(-1), 17, 17},
		{math.NaN(), math.Inf(1), 40, 40},
		{math.Inf(1), math.Inf(1), 0, 0},
		{0, -1.001e150, 5, 5},
		{1e200, 1e200, 0, 0},
		{0, 9e-151, 3, -1},
		{1e-300, 2e-300, 3, -1},
		{0, 5e-324, 3, -1},
	} {
		values := generate(n, func(int) float64 { return test.usual })
		values[test.at] = test.odd
		eachKernel(t, func(t *testing.T) {
			for _, e := range encodings {
				good, _ := encode(e, make([]float64, n))
				bad, exact := encode(e, values)
				for _, intercept := range []bool{false, true} {
					d := DesignOf(keepAll(n), intercept, nil, nil)
					_, err := d.NewMeter().Load([]block.Column{good, bad}, d.NewProbe(nil))
					var got *ValueError
					if exact && (!errors.As(err, &got) || *got != ValueError{1, test.sample, test.odd}) {
						t.Errorf("%v as %v: got %v", test, e, err)
					}
				}
			}
		})
	}
}

func TestMeterStaysWithinItsBytes(t *testing.T) {
	const n, vectors, meters = 600, 40, 20
	r := rand.New(rand.NewPCG(3, 4))
	d, _ := NewDesign(keepAll(n), true, nil, [][]float64{normals(r, n)})
	probe := d.NewProbe(residuals(r, d, vectors))
	c, _ := encode(block.Int8, generate(n, func(i int) float64 { return float64(i % 7) }))
	columns, which := slices.Repeat([]block.Column{c}, maxWidth), make([]int, maxWidth)
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before, held := heap(), make([]*Meter, meters)
	for i := range held {
		held[i] = d.NewMeter()
		if _, err := held[i].Load(columns, probe); err != nil {
			t.Fatal(err)
		}
		held[i].Project(which, probe)
	}
	if each := (heap() - before) / meters; each > d.MeterBytes(vectors) {
		t.Errorf("a meter holds %d bytes, over the bound of %d", each, d.MeterBytes(vectors))
	}
	if allocations := testing.AllocsPerRun(3, func() {
		_, _ = held[0].Load(columns, probe)
		held[0].Project(which, probe)
	}); allocations > 0 {
		t.Errorf("a warm %s meter allocates %v times", kernel.Name(), allocations)
	}
}
