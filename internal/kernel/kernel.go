// Package kernel holds the inner loops.
package kernel

// Name is the instruction set in use.
func Name() string { return "portable" }

// Dots sets out[i*len(b)+j] to a[i]'b[j].
func Dots(out []float64, a, b [][]float64) {
	for i, x := range a {
		for j, y := range b {
			sum := 0.0
			for r, v := range x {
				sum += v * y[r]
			}
			out[i*len(b)+j] = sum
		}
	}
}

// Combine adds weights[i*len(src)+j] * src[j] to dst[i], for every i and j.
func Combine(dst, src [][]float64, weights []float64) {
	for i, x := range dst {
		for j, y := range src {
			w := weights[i*len(src)+j]
			for r := range x {
				x[r] += w * y[r]
			}
		}
	}
}
