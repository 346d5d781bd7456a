package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	pb "github.com/screend/screend/gen/screend/v1"
)

const (
	constantBelow  = 1e-11
	dependentBelow = 1e-8
	zeroSlopeBelow = 1e-11
	tiedWithin     = 1e-9
)

// span is an orthonormal basis.
type span [][]float64

// residual projects the span out of a copy of v, twice for accuracy.
func (s span) residual(v []float64) []float64 {
	r := slices.Clone(v)
	for range 2 {
		for _, q := range s {
			floats.AddScaled(r, -floats.Dot(q, r), q)
		}
	}
	return r
}

// add reports whether v was independent of the span.
func (s *span) add(v []float64) bool {
	r := s.residual(v)
	if norm(r) <= dependentBelow*norm(v) {
		return false
	}
	*s = append(*s, scaled(1/norm(r), r))
	return true
}

func spanOf(vectors [][]float64) (s span) {
	for _, v := range vectors {
		s.add(v)
	}
	return s
}

func norm(v []float64) float64 { return math.Sqrt(floats.Dot(v, v)) }

func scaled(c float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), c, v)
}

func plus(u []float64, c float64, v []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(u)), u, c, v)
}

func combine(length int, vectors [][]float64, weights []float64) []float64 {
	sum := make([]float64, length)
	for i, v := range vectors {
		floats.AddScaled(sum, weights[i], v)
	}
	return sum
}

func pick[T any](values []T, which []int) []T {
	picked := make([]T, len(which))
	for i, j := range which {
		picked[i] = values[j]
	}
	return picked
}

func upTo(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// adjusted is a problem on its kept samples, with the intercept and covariates projected out.
type adjusted struct {
	roots      []float64 // of the weights
	z          span
	y          []float64
	x          [][]float64 // one for each set of duplicates, none constant
	index      []int       // of each x among the raw columns
	scale      []float64   // what each x was divided by
	duplicates [][]int

	imputed, constant int
}

func adjust(p problem) *adjusted {
	kept := slices.DeleteFunc(upTo(len(p.y)), func(i int) bool {
		return math.IsNaN(p.y[i]) || p.weights != nil && !(p.weights[i] > 0) ||
			slices.ContainsFunc(p.covariates, func(c []float64) bool { return math.IsNaN(c[i]) })
	})
	a := &adjusted{roots: slices.Repeat([]float64{1}, len(kept))}
	for i := 0; p.weights != nil && i < len(kept); i++ {
		a.roots[i] = math.Sqrt(p.weights[kept[i]])
	}
	if !p.options.NoIntercept {
		a.z.add(a.roots)
	}
	for _, covariate := range p.covariates {
		a.z.add(a.weighed(pick(covariate, kept)))
	}
	a.y = a.z.residual(a.weighed(pick(p.y, kept)))
	for index, raw := range p.x {
		a.addColumn(index, pick(raw, kept), p.options)
	}
	return a
}

func (a *adjusted) weighed(v []float64) []float64 { return floats.MulTo(v, v, a.roots) }

func (a *adjusted) addColumn(index int, raw []float64, o *pb.Options) {
	a.imputed += fillMissing(raw)
	x, scale := a.z.residual(a.weighed(raw)), 1.0
	if norm(x) <= constantBelow*norm(raw) {
		a.constant++
		return
	}
	if !o.NoStandardize {
		scale = norm(x)
	}
	floats.Scale(1/scale, x)
	opposite, tolerance := scaled(-1, x), dependentBelow*norm(x)
	for j, earlier := range a.x {
		if alike(x, earlier, tolerance) || !nonNegative(o.Method) && alike(opposite, earlier, tolerance) {
			a.duplicates[j] = append(a.duplicates[j], index)
			return
		}
	}
	a.x, a.index, a.scale = append(a.x, x), append(a.index, index), append(a.scale, scale)
	a.duplicates = append(a.duplicates, nil)
}

func alike(u, v []float64, tolerance float64) bool {
	for i := range u {
		if math.Abs(u[i]-v[i]) > tolerance {
			return false
		}
	}
	return true
}

func fillMissing(column []float64) (missing int) {
	present, mean := slices.DeleteFunc(slices.Clone(column), math.IsNaN), 0.0
	if len(present) > 0 {
		mean = stat.Mean(present, nil)
	}
	for i, v := range column {
		if math.IsNaN(v) {
			column[i] = mean
		}
	}
	return len(column) - len(present)
}
