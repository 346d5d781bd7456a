package kernel

import (
	"fmt"
	"slices"
	"testing"
)

func BenchmarkProducts(b *testing.B) {
	for _, size := range [][3]int{{512, 4, 3}, {1000, 16, 10}, {1000, 16, 100}, {5000, 1, 500}, {5000, 500, 500}} {
		rows, columns, vectors := size[0], size[1], size[2]
		x := slices.Collect(slices.Chunk(pattern[float64](rows*columns, 1), rows))
		y := slices.Collect(slices.Chunk(pattern[float64](rows*vectors, 2), rows))
		cells := make([]float64, columns*vectors)
		run := func(name string, product func()) {
			b.Run(fmt.Sprintf("%s/%dx%dx%d", name, rows, columns, vectors), func(b *testing.B) {
				for b.Loop() {
					product()
				}
				b.ReportMetric(2*float64(b.N*rows*len(cells))/float64(b.Elapsed()), "GFLOP/s")
			})
		}
		run("Dots", func() { Dots(cells, x, y) })
		run("Combine", func() { Combine(x, y, cells) })
	}
}

func BenchmarkSelfCheck(b *testing.B) {
	for b.Loop() {
		agrees(active)
	}
}
