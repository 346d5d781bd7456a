//go:build !purego

package npy

import "golang.org/x/sys/cpu"

// vectorTiles does whole tiles of 4- or 8-byte values, and returns how far it got.
func (t transposition) vectorTiles() (rows, columns int) {
	down, across := t.rows*t.size/32, t.columns*t.size/64
	if !cpu.X86.HasAVX || down == 0 || across == 0 {
		return 0, 0
	}
	_, _ = t.dst[t.rows*t.columns*t.size-1], t.src[(t.rows-1)*t.stride+t.columns*t.size-1]
	if t.size == 4 {
		transpose32AVX(&t.dst[0], &t.src[0], t.rows*t.size, t.stride, down, across)
	} else {
		transpose64AVX(&t.dst[0], &t.src[0], t.rows*t.size, t.stride, down, across)
	}
	return down * 32 / t.size, across * 64 / t.size
}
