package server

import "golang.org/x/sync/semaphore"

const (
	leastMemory Size = 128 * mebibyte
	// programBytes is resident memory that Go's collector does not count, which is mostly code.
	programBytes = 20 * mebibyte

	leastReadBuffer, largestReadBuffer = 32 * kibibyte, 256 * kibibyte
	writeBuffer                        = 32 * kibibyte
	connectionOverhead                 = writeBuffer + 64*kibibyte // the rest is for TLS and stacks

	leastWindow, largestWindow = 64 * kibibyte, 8 * mebibyte
	// smallMessage is the size that a call may hold without asking, so that GetJob never queues behind an upload.
	smallMessage   = 16 * kibibyte
	callOverhead   = 4 * smallMessage
	leastCallBytes = leastWindow + callOverhead
)

// memoryPlan divides --max-memory into shares that cannot starve each other.
type memoryPlan struct {
	window      int32 // what gRPC buffers for each call
	readBuffer  int   // for each connection
	connections int
	calls       int64
	messages    int64 // requests as they arrive
	decoded     int64 // what they decode into, block data aside
	work        int64 // jobs, scans and the ends of passes
}

func planMemory(limits Limits) memoryPlan {
	total, calls := int64(limits.MaxMemory), int64(limits.MaxStreams)
	window := min(max(total/16/calls, leastWindow), largestWindow)
	readBuffer := min(max(total>>14, leastReadBuffer), largestReadBuffer)
	connectionBytes := readBuffer + connectionOverhead
	connections := total / 16 / connectionBytes
	garbage := total / 8
	p := memoryPlan{
		window: int32(window), readBuffer: int(readBuffer), connections: int(connections), calls: calls,
		messages: total / 8, decoded: total / 16,
	}
	p.work = total - programBytes - garbage - calls*(window+callOverhead) - connections*connectionBytes - p.messages - p.decoded
	return p
}

// shares are that fraction of the plan's. Compressed requests and lists pass quickly, and use the room for garbage.
func (p memoryPlan) shares(fraction float64) *shares {
	part := func(whole int64) int64 { return int64(fraction * float64(whole)) }
	// Each call may come on a connection of its own.
	places := max(part(min(p.calls, int64(p.connections))), min(p.calls, 4))
	sizes := [uses]int64{
		calls: places, waits: places / 2, // so that there is always a place for the call that they wait for
		packed: part(p.messages / 4), messages: part(p.messages), decoded: part(p.decoded), lists: part(p.messages / 4),
	}
	if fraction == 1 {
		sizes[calls] = p.calls
	}
	s := new(shares)
	for u, size := range sizes {
		s[u] = share{semaphore.NewWeighted(size), size}
	}
	return s
}
