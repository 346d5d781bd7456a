package family

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/truncgauss"
)

const (
	// smoothing is h in the noise √(1 − h²)·draw + h·N(0, 1), which has tails beyond the values seen.
	smoothing = 0.2
	// binWidth groups draws far more finely than the smoothing can show.
	binWidth = smoothing / 8
	// κ is tabulated at u = unit·sinh(i·knotGap), out to lastKnot, where the largest draw has long had all the weight.
	knotGap, lastKnot = 0.06, 1e3
)

// shape is κ′ and κ″, where κ is the cumulant function of √(1 − h²)·draw.
type shape struct {
	unit  float64
	knots []knot
}

// atom is a value that stands for count others.
type atom struct{ value, count float64 }

// newShape takes values of mean 0, in units of σ.
func newShape(values []float64) *shape { return shapeOf(withTails(binned(values))) }

// withTails spreads each outlying draw in proportion to how far out it is, keeping its mean. A
// heavy tail goes on past the largest value seen, and the column that carries that value is sure to be selected.
func withTails(draws []atom) []atom {
	const from, spread = 2.5, 0.4
	var wider []atom
	for _, d := range draws {
		if gap := math.Copysign(spread*(math.Abs(d.value)-from), d.value); math.Abs(d.value) > from {
			wider = append(wider, atom{d.value - gap/2, d.count * 2 / 3}, atom{d.value + gap, d.count / 3})
		} else {
			wider = append(wider, d)
		}
	}
	slices.SortFunc(wider, func(a, b atom) int { return cmp.Compare(a.value, b.value) })
	return wider
}

// shapeOf takes rising draws.
func shapeOf(draws []atom) *shape {
	least, most := draws[0].value, draws[len(draws)-1].value
	s := &shape{unit: 0.5 / max(1, most, -least)}
	half := int(math.Asinh(lastKnot/s.unit)/knotGap) + 1
	for i := -half; i <= half; i++ {
		// Measuring from the extreme draw keeps the weights in range and the variance from cancelling.
		u, extreme := s.unit*math.Sinh(float64(i)*knotGap), most
		if i < 0 {
			extreme = least
		}
		var total, first, second float64
		for _, draw := range draws {
			if gap := draw.value - extreme; u*gap > -60 {
				weight := draw.count * math.Exp(u*gap)
				total, first, second = total+weight, first+weight*gap, second+weight*gap*gap
			}
		}
		mean := first / total
		s.knots = append(s.knots, knot{u, extreme + mean, max(0, second/total-mean*mean)})
	}
	return s
}

// binned gives rising draws with 1 − h² of the values' variance, or a single 0 if the values are all alike.
func binned(values []float64) (draws []atom) {
	least := floats.Min(values)
	bins := make([]atom, int((floats.Max(values)-least)/binWidth)+1)
	for _, v := range values {
		bin := &bins[int((v-least)/binWidth)]
		bin.value, bin.count = bin.value+v, bin.count+1
	}
	squares := 0.0
	for _, bin := range bins {
		if bin.count > 0 {
			draws, squares = append(draws, atom{bin.value / bin.count, bin.count}), squares+bin.value*bin.value/bin.count
		}
	}
	if len(draws) == 1 {
		return []atom{{0, 1}}
	}
	factor := math.Sqrt((1 - smoothing*smoothing) * floats.Dot(values, values) / squares)
	for i := range draws {
		draws[i].value *= factor
	}
	return draws
}

// at interpolates κ′ and κ″.
func (s *shape) at(u float64) (first, second float64) {
	i := int(math.Floor(math.Asinh(u/s.unit)/knotGap)) + len(s.knots)/2
	switch {
	case i < 0:
		return s.knots[0].t, 0
	case i >= len(s.knots)-1:
		return s.knots[len(s.knots)-1].t, 0
	}
	a, b := s.knots[i], s.knots[i+1]
	share := (u - a.at) / (b.at - a.at)
	return hermite(a, b, share), max(0, a.curvature+share*(b.curvature-a.curvature))
}

// law is that of a unit direction times the noise, with K(s) = Σ κ(s·dᵢ) + h²s²/2, out past a statistic at z.
func (s *shape) law(direction []float64, z float64) *truncgauss.Law {
	weights, reach := grouped(direction), 2*math.Abs(z)+12
	curve := func(at float64) (knot, bool) {
		k := knot{at, smoothing * smoothing * at, smoothing * smoothing}
		for _, w := range weights {
			first, second := s.at(at * w.value)
			k.t, k.curvature = k.t+w.count*w.value*first, k.curvature+w.count*w.value*w.value*second
		}
		return k, true
	}
	origin, _ := curve(0)
	// Leaving out the saddlepoint's −½ log K″ keeps the log density concave, and so the pivot monotone.
	return lawOf(tabulate(curve, origin, 0.5, func(k knot) bool { return math.Abs(k.t) > reach }), false)
}

// grouped bins a unit vector's entries by sign and by size, to within an eighth. κ starts with
// u², so each bin's atom keeps the sums of the squares and of the cubes.
func grouped(direction []float64) (weights []atom) {
	const (
		fineBits = 3
		octaves  = 24 // below these, the entries are as good as normal
		perSign  = octaves << fineBits
	)
	var bins [2 * (perSign + 1)]struct{ squares, cubes float64 }
	one := int(math.Float64bits(1) >> (52 - fineBits))
	for _, d := range direction {
		bits := math.Float64bits(d)
		bin := &bins[2*max(0, min(one-int(bits<<1>>(53-fineBits)), perSign))+int(bits>>63)]
		bin.squares, bin.cubes = bin.squares+d*d, bin.cubes+d*d*d
	}
	for _, bin := range bins {
		if bin.squares > 1e-30 {
			value := bin.cubes / bin.squares
			weights = append(weights, atom{value, bin.squares / (value * value)})
		}
	}
	return weights
}
