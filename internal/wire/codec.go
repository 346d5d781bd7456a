// Package wire is how messages and errors travel between client and server: the
// bytes are plain gRPC, handled with few copies and within known memory.
package wire

import (
	"fmt"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"
)

// Codec is gRPC's protobuf codec on buffers from Buffers.
type Codec struct{}

// Name is that of the stock codec, as the bytes are the same.
func (Codec) Name() string { return "proto" }

// Marshal copies the message once. Lending a block's bytes to gRPC would save the
// copy, but a cancelled call never says when it has stopped reading them, and they
// may be a window on a file that is about to be unmapped.
func (Codec) Marshal(v any) (mem.BufferSlice, error) {
	if loan, ok := v.(*Loan); ok {
		return loan.parts, nil
	}
	message, ok := v.(proto.Message)
	if !ok {
		return nil, fmt.Errorf("%T is not a protobuf message", v)
	}
	buffer := Buffers.Get(proto.Size(message))
	encoded, err := proto.MarshalOptions{UseCachedSize: true}.MarshalAppend((*buffer)[:0], message)
	if err != nil {
		return nil, err
	}
	*buffer = encoded
	return mem.BufferSlice{mem.NewBuffer(buffer, Buffers)}, nil
}

// Unmarshal keeps no reference to data. The server reads requests with a Reader instead.
func (Codec) Unmarshal(data mem.BufferSlice, v any) error {
	message, ok := v.(proto.Message)
	if !ok {
		return fmt.Errorf("%T is not a protobuf message", v)
	}
	buffer := data.MaterializeToBuffer(Buffers)
	defer buffer.Free()
	return proto.Unmarshal(buffer.ReadOnlyData(), message)
}
