package wire

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"unsafe"

	"google.golang.org/grpc"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/screend/screend/internal/fault"
)

const (
	pieceBytes = 128 << 10
	cacheLine  = 64
	// The numbers of the block in both requests that have one, and of its data.
	blockField, dataField = 3, 4
)

// transportStream is the part of grpc-go's own stream that yields a request's bytes.
type transportStream interface {
	ReadMessageHeader(header []byte) error
	Read(n int) (mem.BufferSlice, error)
	RecvCompress() string
}

// Reader takes a call's requests straight from the transport. RecvMsg would hold
// a whole message before telling its size, and so before it could be refused.
type Reader struct {
	stream transportStream
	alive  func()
	unread int
	// Compressed says whether the message that Next announced needs Expand.
	Compressed bool
}

// NewReader reads the requests of a server handler's call, and calls alive whenever bytes arrive.
func NewReader(ctx context.Context, alive func()) (*Reader, error) {
	stream, ok := grpc.ServerTransportStreamFromContext(ctx).(transportStream)
	if !ok {
		return nil, errors.New("this version of grpc-go does not expose a call's bytes")
	}
	return &Reader{stream: stream, alive: alive}, nil
}

// Next gives the size of the next message, or io.EOF after the last.
func (r *Reader) Next() (size int, err error) {
	var header [5]byte
	if err := r.stream.ReadMessageHeader(header[:]); err != nil {
		return 0, err
	}
	r.alive()
	r.unread = int(binary.BigEndian.Uint32(header[1:]))
	if r.Compressed = header[0] != 0; r.Compressed && r.stream.RecvCompress() != "gzip" {
		return 0, fault.New(fault.InvalidBlock, "the message is marked as compressed, but its call does not name gzip; turn gRPC compression off")
	}
	return r.unread, nil
}

// Unread is how much of the message is still to come.
func (r *Reader) Unread() int { return r.unread }

// Body reads the message that Next announced. The bytes are valid until free is called.
func (r *Reader) Body() (data []byte, free func(), err error) { return aligned(r.unread, r.fill) }

// aligned reads a message, placing any block's data at the start of a cache line.
func aligned(size int, fill func([]byte) error) (data []byte, free func(), err error) {
	var head [256]byte
	start := head[:min(size, len(head))]
	if err := fill(start); err != nil {
		return nil, nil, err
	}
	buffer := Buffers.Get(size + cacheLine)
	free = func() { Buffers.Put(buffer) }
	shift := -(uintptr(unsafe.Pointer(&(*buffer)[0])) + uintptr(dataOffset(start))) % cacheLine
	data = (*buffer)[shift:][:size]
	if err := fill(data[copy(data, start):]); err != nil {
		free()
		return nil, nil, err
	}
	return data, free, nil
}

// Skip drops the rest of the message.
func (r *Reader) Skip() error {
	for r.unread > 0 {
		frames, err := r.read(r.unread)
		if err != nil {
			return err
		}
		frames.Free()
	}
	return nil
}

func (r *Reader) fill(dst []byte) error {
	for len(dst) > 0 {
		frames, err := r.read(len(dst))
		if err != nil {
			return err
		}
		dst = dst[frames.CopyTo(dst):]
		frames.Free()
	}
	return nil
}

// read asks for little at a time, since gRPC opens its window to whatever is asked for.
func (r *Reader) read(most int) (mem.BufferSlice, error) {
	size := min(most, pieceBytes)
	frames, err := r.stream.Read(size)
	if errors.Is(err, io.EOF) { // a cut-off message must not pass for the end of the call
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return nil, err
	}
	r.unread -= size
	r.alive()
	return frames, nil
}

// dataOffset finds where a block's data begins from the start of a request, or gives 0.
func dataOffset(head []byte) int {
	path := []protowire.Number{blockField, dataField}
	offset := 0
	for len(path) > 0 {
		number, kind, tagSize := protowire.ConsumeTag(head[offset:])
		if tagSize < 0 {
			return 0
		}
		if number == path[0] && kind == protowire.BytesType {
			path, kind = path[1:], protowire.VarintType // step over the length only
		}
		size := protowire.ConsumeFieldValue(number, kind, head[offset+tagSize:])
		if size < 0 {
			return 0
		}
		offset += tagSize + size
	}
	return offset
}
