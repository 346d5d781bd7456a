// Package noise makes random numbers that a seed fixes on every machine and in
// every release: published seeds and stored jobs depend on these exact bits.
//
// It uses only operations that IEEE 754 rounds one way. Each product is wrapped
// in float64(), which forbids the compiler to fuse it with a sum.
package noise

import "math"

// Stream is the SplitMix64 generator; its value is the seed.
type Stream uint64

// Mix scrambles 64 bits one to one.
func Mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Next gives 64 random bits.
func (s *Stream) Next() uint64 {
	*s += 0x9e3779b97f4a7c15
	return Mix(uint64(*s))
}

// Uniform gives a number in [-1, 1).
func (s *Stream) Uniform() float64 { return float64(int64(s.Next())>>11) / (1 << 52) }

// Normal gives the first n standard normals of a seed, by Marsaglia's polar method.
func Normal(seed int64, n int) []float64 {
	s, values := Stream(seed), make([]float64, 0, n+1)
	for len(values) < n {
		u, v := s.Uniform(), s.Uniform()
		if r := float64(u*u) + float64(v*v); r > 0 && r < 1 {
			scale := math.Sqrt(float64(-2*log(r)) / r)
			values = append(values, u*scale, v*scale)
		}
	}
	return values[:n]
}

// Shuffle gives a permutation of 0 … n-1, by Fisher and Yates's method from the top down.
func Shuffle(seed int64, n int) []int {
	s, order := Stream(seed), make([]int, n)
	for i := range order {
		order[i] = i
	}
	for i := n - 1; i > 0; i-- {
		j := s.Next() % uint64(i+1)
		order[i], order[j] = order[j], order[i]
	}
	return order
}

// log stands in for math.Log, whose last bit differs between processors.
// It sums log m = 2 artanh((m-1)/(m+1)) for a mantissa near 1.
func log(x float64) float64 {
	m, exponent := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, exponent = 2*m, exponent-1
	}
	t := (m - 1) / (m + 1)
	square, sum := t*t, 0.0
	for odd := 23.0; odd > 0; odd -= 2 {
		sum = float64(sum*square) + 2/odd
	}
	return float64(t*sum) + float64(float64(exponent)*math.Ln2)
}
