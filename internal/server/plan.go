package server

const (
	leastMemory Size = 128 * mebibyte
	// programBytes is resident memory that Go's collector does not count, which is mostly code.
	programBytes = 20 * mebibyte

	readBuffer, writeBuffer = 256 * kibibyte, 32 * kibibyte
	connectionBytes         = readBuffer + writeBuffer + 96*kibibyte // the rest is for TLS and stacks

	leastWindow, largestWindow = 64 * kibibyte, 8 * mebibyte
	// smallMessage is the size that a call may hold without asking, so that GetJob never queues behind an upload.
	smallMessage   = 16 * kibibyte
	callOverhead   = 4 * smallMessage
	leastCallBytes = leastWindow + callOverhead
)

// memoryPlan divides --max-memory into shares that cannot starve each other.
type memoryPlan struct {
	window      int32 // what gRPC buffers for each call
	connections int
	messages    int64 // requests as they arrive
	decoded     int64 // what they decode into, block data aside
	work        int64 // jobs, scans and the ends of passes
}

func planMemory(limits Limits) memoryPlan {
	total, calls := int64(limits.MaxMemory), int64(limits.MaxStreams)
	window := min(max(total/16/calls, leastWindow), largestWindow)
	connections := max(total/32/connectionBytes, 32)
	garbage := total / 8
	p := memoryPlan{window: int32(window), connections: int(connections), messages: total / 8, decoded: total / 16}
	p.work = total - programBytes - garbage - calls*(window+callOverhead) - connections*connectionBytes - p.messages - p.decoded
	return p
}
