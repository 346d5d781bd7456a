// Package kernel holds the inner loops, in AVX-512, AVX2 and portable Go.
// Every sum is in float64.
//
// The assembly checks nothing: the exported functions check the lengths. A
// result depends on the instruction set, but not on which other columns or
// vectors are in the same call.
package kernel

//go:generate go run -C asmgen . -pkg kernel -out ../loops_amd64.s -stubs ../stubs_amd64.go -table ../table_amd64.go

import (
	"fmt"
	"os"
	"slices"
)

// loops is one instruction set's functions. portable.go says what each does.
type loops struct {
	name             string
	lanes            int // float64s in a register, a power of two
	columns, vectors int // the largest tile

	dots, combine tiles
	scan          [formats][2]scanFunc // plain, then guarded
	widen         [formats][2]widenFunc
	addSquares    func(dst, x []float64, weight float64)
	weigh         func(x, weights []float64, shift float64) (sum, squares float64)
	tally         func(x, mask []byte) (ones, twos, threes int)
	decode        func(dst []float64, x []byte, values *[4]float64)
	decodeDot     func(v []float64, x []byte, values *[4]float64) float64
	digitDots     [digitGroup]digitFunc // by the number of vectors, less 1
}

type (
	tiles     [][]tileFunc // by len(a)-1, then len(b)-1
	tileFunc  func(cells []float64, stride int, a [][]float64, aFrom int, b [][]float64, bFrom, rows int, ahead, step uintptr)
	scanFunc  func(x []byte, v []float64, keep []bool, shift float64) (sum, squares, dot, absent float64, present int)
	digitFunc func(sums *[digitGroup]int32, x []byte, digits []int8, levels *Levels)
	widenFunc func(dst []float64, x []byte, keep []bool, shift, fill float64)
)

var active = choose(runnable(), os.Getenv("SCREEND_KERNEL"), func(warning string) {
	fmt.Fprintln(os.Stderr, "warning:", warning)
})

// choose takes the wanted set, or else the first, passing over any that
// miscomputes. The last candidate is the portable one.
func choose(candidates []*loops, wanted string, warn func(string)) *loops {
	if i := slices.Index(names(candidates), wanted); i >= 0 {
		candidates = candidates[i:]
	} else if wanted != "" {
		warn(fmt.Sprintf("SCREEND_KERNEL=%q is ignored; this machine can run %q", wanted, names(candidates)))
	}
	for len(candidates) > 1 && !agrees(candidates[0]) {
		warn(fmt.Sprintf("the %s kernels failed their self-check on this machine; trying %s", candidates[0].name, candidates[1].name))
		candidates = candidates[1:]
	}
	return candidates[0]
}

func names(sets []*loops) []string {
	list := make([]string, len(sets))
	for i, set := range sets {
		list[i] = set.name
	}
	return list
}

// Name is the instruction set in use: "avx512", "avx2" or "portable". It is the
// best that the processor has, unless SCREEND_KERNEL names another that it can run.
func Name() string { return active.name }

// Each calls f once with each instruction set that the processor can run in
// use. It is for tests and benchmarks: no other goroutine may be in this package.
func Each(f func(name string)) {
	defer func(before *loops) { active = before }(active)
	for _, active = range runnable() {
		f(active.name)
	}
}
