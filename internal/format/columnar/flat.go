package columnar

import flatbuffers "github.com/google/flatbuffers/go"

// flat is a FlatBuffers table, in which Arrow writes its metadata. Fields go by
// their number in Arrow's schema. Reading past the bytes panics.
type flat struct{ flatbuffers.Table }

// The fields that we read, named for their tables.
const (
	footerSchema, footerDictionaries, footerBatches = 1, 2, 3

	messageType, messageHeader, messageBodyLength, messageMetadata = 1, 2, 3, 4

	schemaFields, schemaMetadata = 1, 2

	fieldName, fieldTypeTag, fieldType, fieldDictionary, fieldChildren, fieldMetadata = 0, 2, 3, 4, 5, 6

	batchLength, batchNodes, batchBuffers, batchCompression, batchVariadic = 0, 1, 2, 3, 4

	encodingID, encodingIndexType = 0, 1

	dictionaryID, dictionaryData, dictionaryIsDelta = 0, 1, 2

	compressionCodec = 0
)

func flatRoot(data []byte) flat {
	return flat{flatbuffers.Table{Bytes: data[:len(data):len(data)], Pos: flatbuffers.GetUOffsetT(data)}}
}

func slot(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) }

func (t flat) has(field int) bool       { return t.Offset(slot(field)) != 0 }
func (t flat) integer(field int) int64  { return t.GetInt64Slot(slot(field), 0) }
func (t flat) smallEnum(field int) byte { return t.GetByteSlot(slot(field), 0) }

// variant reads the enum that a table starts with: a unit, a precision, a mode or a byte order.
func (t flat) variant(usual int16) int64 { return int64(t.GetInt16Slot(slot(0), usual)) }

func (t flat) int32(field int, usual int32) int64 { return int64(t.GetInt32Slot(slot(field), usual)) }

func (t flat) bytes(field int) []byte {
	start, count := t.vector(field, 1)
	return t.Bytes[start : start+count]
}

// lookup finds a key in a list of metadata.
func (t flat) lookup(field int, key string) (value []byte) {
	t.tables(field, func(_ int, pair flat) {
		if string(pair.bytes(0)) == key {
			value = pair.bytes(1)
		}
	})
	return value
}

func (t flat) at(position int) flat {
	return flat{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(flatbuffers.UOffsetT(position))}}
}

func (t flat) child(field int) flat {
	if !t.has(field) {
		panic("its metadata is incomplete")
	}
	return t.at(int(t.Pos) + int(t.Offset(slot(field))))
}

// vector returns where a vector's elements start, and their number, which is checked.
func (t flat) vector(field, elementSize int) (start, count int) {
	offset := flatbuffers.UOffsetT(t.Offset(slot(field)))
	if offset == 0 {
		return 0, 0
	}
	start, count = int(t.Vector(offset)), t.VectorLen(offset)
	if !within(int64(start), int64(count)*int64(elementSize), int64(len(t.Bytes))) {
		panic(errOverlong)
	}
	return start, count
}

// tables visits a vector of tables.
func (t flat) tables(field int, visit func(i int, element flat)) {
	start, count := t.vector(field, 4)
	for i := range count {
		visit(i, t.at(start+4*i))
	}
}
