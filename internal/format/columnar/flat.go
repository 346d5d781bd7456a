package columnar

import flatbuffers "github.com/google/flatbuffers/go"

// flat is a FlatBuffers table, in which Arrow writes its metadata. Fields go by
// their number in Arrow's schema. Reading past the bytes panics.
type flat struct{ flatbuffers.Table }

// The fields that we read, named for their tables.
const (
	footerSchema, footerDictionaries, footerBatches = 1, 2, 3

	messageType, messageHeader, messageBodyLength = 1, 2, 3

	schemaFields, schemaMetadata = 1, 2

	fieldName, fieldTypeTag, fieldType, fieldDictionary, fieldChildren, fieldMetadata = 0, 2, 3, 4, 5, 6

	batchLength, batchNodes, batchBuffers, batchCompression, batchVariadic = 0, 1, 2, 3, 4

	dictionaryID, dictionaryData, dictionaryIsDelta = 0, 1, 2

	compressionCodec = 0
	unionTypeIDs     = 1
)

func flatRoot(data []byte) flat {
	return flat{flatbuffers.Table{Bytes: data[:len(data):len(data)], Pos: flatbuffers.GetUOffsetT(data)}}
}

func slot(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) }

func (t flat) has(field int) bool       { return t.Offset(slot(field)) != 0 }
func (t flat) integer(field int) int64  { return t.GetInt64Slot(slot(field), 0) }
func (t flat) smallEnum(field int) byte { return t.GetByteSlot(slot(field), 0) }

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

// schemaCheck refuses a schema that would take far more memory than its bytes, as one
// does whose tables are shared or whose lengths are false.
type schemaCheck struct{ budget int }

func (c *schemaCheck) spend(bytes int) {
	if c.budget -= bytes; c.budget < 0 {
		panic(errOverlong)
	}
}

func (c *schemaCheck) metadata(t flat, field int) {
	t.tables(field, func(_ int, pair flat) {
		_, key := pair.vector(0, 1)
		_, value := pair.vector(1, 1)
		c.spend(8 + key + value)
	})
}

func (c *schemaCheck) field(t flat, depth int) {
	const unionTag, maxDepth = 14, 64
	if depth > maxDepth {
		panic("its schema is nested too deeply")
	}
	_, name := t.vector(fieldName, 1)
	c.spend(16 + name)
	c.metadata(t, fieldMetadata)
	if t.smallEnum(fieldTypeTag) == unionTag {
		t.child(fieldType).vector(unionTypeIDs, 4)
	}
	t.tables(fieldChildren, func(_ int, child flat) { c.field(child, depth+1) })
}
