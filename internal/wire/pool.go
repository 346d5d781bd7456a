package wire

import (
	"math/bits"
	"sync"
)

// Buffers recycles message and frame buffers. Unlike gRPC's own pool it does not
// clear them, and wastes at most a quarter of each.
var Buffers = new(bufferPool)

const (
	smallestBuffer = 1 << 10
	classesPerBit  = 4
)

type bufferPool struct {
	classes [bits.UintSize * classesPerBit]sync.Pool
}

// classOf rounds a size up to three significant bits.
func classOf(size int) (class, capacity int) {
	last := max(size, smallestBuffer) - 1
	shift := bits.Len(uint(last)) - 3
	return shift*classesPerBit + last>>shift - classesPerBit, (last>>shift + 1) << shift
}

// Get returns a buffer of that length with any contents.
func (p *bufferPool) Get(length int) *[]byte {
	class, capacity := classOf(length)
	if buffer, ok := p.classes[class].Get().(*[]byte); ok {
		*buffer = (*buffer)[:length]
		return buffer
	}
	buffer := make([]byte, length, capacity)
	return &buffer
}

// Put takes back a buffer from Get.
func (p *bufferPool) Put(buffer *[]byte) {
	if class, capacity := classOf(cap(*buffer)); capacity == cap(*buffer) {
		p.classes[class].Put(buffer)
	}
}
