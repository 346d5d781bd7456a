package wire

import (
	"iter"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// field is one occurrence of a known field in an encoded message.
type field struct {
	protoreflect.FieldDescriptor
	start, end int
	delimited  bool
	payload    []byte // if delimited
}

func (f field) isBytes() bool {
	return f.delimited && f.Kind() == protoreflect.BytesKind && !f.IsList()
}

func (f field) isMessage() bool { return f.delimited && f.Kind() == protoreflect.MessageKind }

// fieldsOf stops at the first malformed field, and leaves it for package proto to report.
func fieldsOf(data []byte, message protoreflect.MessageDescriptor) iter.Seq[field] {
	return func(yield func(field) bool) {
		var f field
		var last protowire.Number
		for f.end < len(data) {
			number, kind, tagSize := protowire.ConsumeTag(data[f.end:])
			if tagSize < 0 {
				return
			}
			size, value := 0, data[f.end+tagSize:]
			if f.delimited = kind == protowire.BytesType; f.delimited {
				f.payload, size = protowire.ConsumeBytes(value)
			} else {
				size = protowire.ConsumeFieldValue(number, kind, value)
			}
			if size < 0 {
				return
			}
			if number != last {
				f.FieldDescriptor, last = message.Fields().ByNumber(number), number
			}
			f.start, f.end = f.end, f.end+tagSize+size
			if f.FieldDescriptor != nil && !yield(f) {
				return
			}
		}
	}
}

// Decode is proto.Unmarshal, except that fields of type bytes share data's memory
// and unknown fields are dropped.
func Decode(data []byte, message proto.Message) error {
	proto.Reset(message)
	return merge(data, message.ProtoReflect())
}

func merge(data []byte, message protoreflect.Message) error {
	stock := proto.UnmarshalOptions{Merge: true, DiscardUnknown: true}
	done := 0
	for f := range fieldsOf(data, message.Descriptor()) {
		if !f.isBytes() && (!f.isMessage() || f.IsList()) {
			continue
		}
		if err := stock.Unmarshal(data[done:f.start], message.Interface()); err != nil {
			return err
		}
		done = f.end
		if f.isBytes() {
			message.Set(f.FieldDescriptor, protoreflect.ValueOfBytes(f.payload))
		} else if err := merge(f.payload, message.Mutable(f.FieldDescriptor).Message()); err != nil {
			return err
		}
	}
	return stock.Unmarshal(data[done:], message.Interface())
}

// What one value can take in memory beyond its own bytes, counting its slot in a growing slice.
const (
	valueOverhead   = 56
	messageOverhead = 256
)

// DecodedBytes bounds the memory that Decode takes, without allocating any. Two
// bytes on the wire can become a hundred.
func DecodedBytes(data []byte, message protoreflect.MessageDescriptor) int64 {
	var total, packed int64
	for f := range fieldsOf(data, message) {
		size := int64(len(f.payload))
		switch {
		case f.isBytes() || !f.delimited:
			size = 0
		case f.isMessage():
			size = messageOverhead + DecodedBytes(f.payload, f.Message())
		case f.Kind() == protoreflect.StringKind:
			size += size / 4
		default: // each run of packed doubles copies the runs before it
			packed += size
			size = packed + packed/4
		}
		total += valueOverhead + size
	}
	return total
}
