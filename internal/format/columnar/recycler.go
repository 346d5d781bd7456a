package columnar

import (
	"math/bits"
	"sync"
)

// maxBuffer bounds one column of one part, decompressed.
const maxBuffer = 1 << 30

// recycler is an allocator for arrow-go that reuses small buffers, of which every
// column takes a dozen, and refuses absurd ones.
type recycler struct {
	mu   sync.Mutex // finalizers free too
	free [21][][]byte
}

const keptOfEachSize = 8

func (r *recycler) Allocate(size int) []byte {
	if size < 0 || size > maxBuffer {
		panic("it has a page or column of over 1 GiB")
	}
	class := bits.Len(uint(max(size, 64) - 1))
	if class >= len(r.free) {
		return make([]byte, size)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	last := len(r.free[class]) - 1
	if last < 0 {
		return make([]byte, size, 1<<class)
	}
	buffer := r.free[class][last][:size]
	r.free[class] = r.free[class][:last]
	clear(buffer)
	return buffer
}

func (r *recycler) Reallocate(size int, old []byte) []byte {
	if size <= cap(old) {
		clear(old[min(len(old), size):size])
		return old[:size]
	}
	buffer := r.Allocate(size)
	copy(buffer, old)
	return buffer
}

func (r *recycler) Free(buffer []byte) {
	class := bits.TrailingZeros(uint(cap(buffer)))
	r.mu.Lock()
	defer r.mu.Unlock()
	if class < len(r.free) && cap(buffer) == 1<<class && len(r.free[class]) < keptOfEachSize {
		r.free[class] = append(r.free[class], buffer)
	}
}
