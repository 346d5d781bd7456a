package adjust

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/screend/screend/internal/block"
)

// Some vectors are made from the columns and their missing cells, which is where rounding does the most harm.
func TestRoughDotsAreWithinTheirErrors(t *testing.T) {
	for options := range 20 {
		n := 1100
		if options >= 16 {
			n, options = manySamples+5, 5*(options-16)
		}
		r := rand.New(rand.NewPCG(uint64(options), 9))
		var columns []block.Column
		var raw [][]float64
		for j := range RoughWidth {
			frequency, missing := math.Pow(0.002, r.Float64()), []float64{0, 0.01, 0.5}[j%3]
			values := generate(n, func(int) float64 {
				if r.Float64() < missing {
					return math.NaN()
				}
				return math.Floor(r.Float64()+frequency) + math.Floor(r.Float64()+frequency)
			})
			c, _ := encode(block.Genotype, values)
			columns, raw = append(columns, c), append(raw, values)
		}
		keep := keepAll(n)
		var weights []float64
		var covariates [][]float64
		for i := 0; options&2 != 0 && i < n; i += 7 {
			keep[i] = false
		}
		if options&4 != 0 {
			weights = generate(n, func(int) float64 { return 1e6 * math.Exp(r.NormFloat64()) })
		}
		if options&8 != 0 {
			covariates = [][]float64{normals(r, n), raw[0], generate(n, func(i int) float64 { return raw[3][i] + r.NormFloat64() })}
		}
		d, _ := NewDesign(keep, options&1 != 0, weights, covariates)
		vectors := [][]float64{normals(r, n), normals(r, n), make([]float64, n), generate(n, func(int) float64 { return math.Exp(3 * r.NormFloat64()) })}
		for _, values := range raw[:8] {
			vectors = append(vectors, generate(n, func(i int) float64 {
				if math.IsNaN(values[i]) {
					return 9
				}
				return values[i]
			}))
		}
		for _, v := range vectors {
			d.Residual(v)
		}
		rough := d.NewMeter().LoadRoughly(columns, d.NewRoughProbe(vectors, 1))
		exact, _ := d.NewMeter().Load(columns, d.NewProbe(vectors))
		var relative []float64
		for at, dot := range exact.Dots {
			i, v := at/len(vectors), vectors[at%len(vectors)]
			if !rough.Sure[i] {
				continue
			}
			if !(math.Abs(rough.Dots[at]-dot) <= rough.Errors[at]) || exact.Norm[i] == 0 || rough.Missing[i] != exact.Missing[i] {
				t.Fatalf("options %04b, column %d: %v ± %v, want %v at norm %v", options, i, rough.Dots[at], rough.Errors[at], dot, exact.Norm[i])
			}
			relative = append(relative, rough.Errors[at]/max(length(v), 1e-300))
		}
		if slices.Sort(relative); len(relative) < len(exact.Dots)/2 || relative[len(relative)/2] > 0.03 {
			t.Errorf("options %04b: %d sure dots have a median error of %v", options, len(relative), relative[len(relative)/2])
		}
	}
}
