package server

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
		window: int32(window), readBuffer: int(readBuffer), connections: int(connections), messages: total / 8, decoded: total / 16,
	}
	p.work = total - programBytes - garbage - calls*(window+callOverhead) - connections*connectionBytes - p.messages - p.decoded
	return p
}
