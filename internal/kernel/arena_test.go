package kernel

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"
)

// sentinel bytes are a NaN as any float, so a stray read spoils the answer.
const sentinel = 0xff

// arena places operands among sentinels: against a guard page, or at odd offsets.
type arena struct {
	*rand.Rand
	t       *testing.T
	regions [][]byte
	placed  [][2]int
}

// eachCase runs a test with every instruction set, length and kind of placement.
func eachCase(t *testing.T, test func(a *arena, rows int)) {
	Each(func(name string) {
		t.Run(name, func(t *testing.T) {
			a := &arena{Rand: rand.New(rand.NewPCG(1, 2)), t: t}
			for rows := range 1100 {
				if rows < 70 || slices.Contains([]int{255, 256, 257, 511, 512, 513, 1099}, rows) {
					for range 4 {
						test(a, rows)
						a.release()
					}
				}
			}
		})
	})
}

func place[T any](a *arena, values []T) []T {
	if len(a.placed) == len(a.regions) {
		region := fenced(a.t, 12<<10)
		copy(region, bytes.Repeat([]byte{sentinel}, len(region)))
		a.regions = append(a.regions, region)
	}
	var zero T
	region, size := a.regions[len(a.placed)], len(values)*int(unsafe.Sizeof(zero))
	last := len(region) - max(1, size)
	start := [...]int{0, last, last, 64 + a.IntN(64)}[a.IntN(4)]
	a.placed = append(a.placed, [2]int{start, start + size})
	if size == 0 {
		return []T{}
	}
	moved := unsafe.Slice((*T)(unsafe.Pointer(&region[start])), len(values))
	copy(moved, values)
	return moved
}

// release fails if anything outside the operands was written.
func (a *arena) release() {
	for i, span := range a.placed {
		copy(a.regions[i][span[0]:], bytes.Repeat([]byte{sentinel}, span[1]-span[0]))
		if bytes.Count(a.regions[i], []byte{sentinel}) != len(a.regions[i]) {
			a.t.Fatalf("a write strayed from operand %d", i)
		}
	}
	a.placed = a.placed[:0]
}

func draw[T any](a *arena, count int, one func() T) []T {
	values := make([]T, count)
	for i := range values {
		values[i] = one()
	}
	return place(a, values)
}

func (a *arena) floats(count int) []float64 {
	return draw(a, count, func() float64 { return 2*a.Float64() - 1 })
}

func (a *arena) bytes(count int) []byte {
	return draw(a, count, func() byte { return byte(a.Uint32()) })
}

func (a *arena) vectors(count, rows int) [][]float64 {
	list := make([][]float64, count)
	for i := range list {
		list[i] = a.floats(rows)
	}
	return list
}

// expect allows for sums taken in another order.
func (a *arena) expect(what string, rows int, got, want []float64) {
	a.t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-14*(float64(rows)+math.Abs(want[i]))) {
			a.t.Fatalf("%s, %d rows: result %d is %v, want %v", what, rows, i, got[i], want[i])
		}
	}
}
