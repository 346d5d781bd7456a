package columnar

import "bytes"

// The types of an Arrow field.
const (
	tagNull = 1 + iota
	tagInt
	tagFloat
	tagBinary
	tagString
	tagBool
	tagDecimal
	tagDate
	tagTime
	tagTimestamp
	tagInterval
	tagList
	tagStruct
	tagUnion
	tagFixedBinary
	tagFixedList
	tagMap
	tagDuration
	tagLargeBinary
	tagLargeString
	tagLargeList
	tagRunEnds
	tagBinaryView
	tagStringView
	tagListView
	tagLargeListView
)

// arrowField is a top-level column.
type arrowField struct {
	dataType
	tag byte
}

// coding is how a column refers to a dictionary.
type coding struct {
	id    int64
	codes arrowField
}

// extent counts the nodes, buffers and view arrays of some columns.
// A view array has as many more buffers as its batch says.
type extent struct{ nodes, buffers, views int32 }

func (t *arrowTable) readSchema(schema flat) (err error) {
	if schema.variant(0) != 0 {
		return lacking("big-endian numbers")
	}
	// Tables that are shared could make a few bytes stand for any number of fields.
	budget := 4 * len(schema.Bytes)
	t.starts, t.codings = []extent{{}}, map[int64]coding{}
	schema.tables(schemaFields, func(i int, field flat) {
		f := fieldOf(field)
		t.fields, t.starts = append(t.fields, f), append(t.starts, t.starts[i].plusField(field, &budget, 0))
		if field.has(fieldDictionary) {
			encoding := field.child(fieldDictionary)
			c := coding{encoding.integer(encodingID), arrowField{integerType(32, true), tagInt}}
			if encoding.has(encodingIndexType) {
				c.codes.dataType = integerOf(encoding.child(encodingIndexType))
			}
			t.codings[int64(i)], f.kind = c, max(f.kind, textual)
		}
		if t.noteDuration(field); err == nil {
			err = t.add(string(field.bytes(fieldName)), f.dataType)
		}
	})
	t.pandas = bytes.NewReader(bytes.Clone(schema.lookup(schemaMetadata, "pandas")))
	return err
}

func (s *schema) noteDuration(field flat) {
	if field.smallEnum(fieldTypeTag) == tagDuration {
		s.durations[validName(string(field.bytes(fieldName)))] = (seconds + unit(field.child(fieldType).variant(1)&3)).String()
	}
}

func integerOf(details flat) dataType {
	return integerType(details.int32(0, 0), details.smallEnum(1) != 0)
}

func fieldOf(field flat) arrowField {
	f, details := arrowField{unread, field.smallEnum(fieldTypeTag)}, field.child(fieldType)
	switch f.tag {
	case tagNull:
		f.dataType = dataType{form: void}
	case tagInt:
		f.dataType = integerOf(details)
	case tagFloat:
		f.dataType = floatType(2 << min(uint64(details.variant(0)), 2))
	case tagBool:
		f.dataType = dataType{size: 1, form: boolean}
	case tagDecimal:
		f.dataType = integerType(details.int32(2, 128), true).asDecimal(details.int32(1, 0))
	case tagDate:
		if f.dataType = integerType(64, true).asMoment(milliseconds); details.variant(1) == 0 {
			f.dataType = integerType(32, true).asMoment(days)
		}
	case tagTimestamp:
		f.dataType = integerType(64, true).asMoment(seconds + unit(details.variant(0)&3))
	case tagDuration:
		f.dataType = integerType(64, true)
	case tagBinary, tagString, tagLargeBinary, tagLargeString, tagBinaryView, tagStringView:
		f.dataType = dataType{form: chars, kind: textual}
	case tagFixedBinary:
		if size := int32(details.int32(0, 0)); size == 16 && string(field.lookup(fieldMetadata, "ARROW:extension:name")) == "arrow.uuid" {
			f.dataType = dataType{size: size, form: uuid, kind: textual}
		} else if size > 0 {
			f.dataType = dataType{size: size, form: chars, kind: textual}
		}
	}
	return f
}

// plusField adds what a column takes, with its children.
func (e extent) plusField(field flat, budget *int, depth int) extent {
	const maxDepth, denseMode = 64, 1
	if *budget -= 16 + len(field.bytes(fieldName)); *budget < 0 || depth > maxDepth {
		panic(errOverlong)
	}
	if field.has(fieldDictionary) {
		return e.plus(tagInt)
	}
	tag := field.smallEnum(fieldTypeTag)
	if e = e.plus(tag); tag == tagUnion && field.child(fieldType).variant(0) == denseMode {
		e.buffers++
	}
	field.tables(fieldChildren, func(_ int, child flat) { e = e.plusField(child, budget, depth+1) })
	return e
}

func (e extent) plus(tag byte) extent {
	e.nodes++
	switch tag {
	case tagNull, tagRunEnds:
	case tagStruct, tagFixedList, tagUnion:
		e.buffers++
	case tagString, tagBinary, tagLargeString, tagLargeBinary, tagListView, tagLargeListView:
		e.buffers += 3
	case tagStringView, tagBinaryView:
		e.views++
		fallthrough
	default:
		e.buffers += 2
	}
	if tag > tagLargeListView {
		panic(lacking("a type that is newer than Arrow's format 1.5"))
	}
	return e
}
