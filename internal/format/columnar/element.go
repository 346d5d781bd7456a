package columnar

// Parquet's physical types.
const (
	physicalBoolean = iota
	physicalInt32
	physicalInt64
	physicalInt96
	physicalFloat
	physicalDouble
	physicalBytes
	physicalFixed
)

// Parquet's logical types.
const (
	logicalString, logicalEnum, logicalDecimal, logicalDate, logicalTime, logicalTimestamp = 1, 4, 5, 6, 7, 8
	logicalInteger, logicalNull, logicalJSON, logicalBSON, logicalUUID, logicalHalf        = 10, 11, 12, 13, 14, 15
	logicalInterval                                                                        = 9
)

const repetitionOptional, repetitionRepeated = 1, 2

// element is a node of a Parquet schema.
type element struct {
	name                                   string
	physical, length, repetition, children int64
	logical, scale, bits, isSigned         int64
	unit                                   unit
}

func skimElement(s *skimmer) element {
	e, converted := element{physical: -1}, int64(-1)
	s.fields(func(id int64, kind byte) bool { // SchemaElement
		switch {
		case id == 4 && kind == thriftBinary:
			e.name = s.text()
		case id == 10 && kind == thriftStruct:
			s.fields(func(id int64, kind byte) bool { return kind == thriftStruct && e.skimLogical(s, id) })
		default:
			return s.integer(id, kind, &e.physical, &e.length, &e.repetition, nil, &e.children, &converted, &e.scale)
		}
		return true
	})
	if s.claim(uint64(e.children)); e.logical == 0 {
		e.convert(converted)
	}
	return e
}

func (e *element) skimLogical(s *skimmer, logical int64) bool {
	switch e.logical = logical; logical {
	case logicalDecimal:
		s.integers(&e.scale)
	case logicalInteger:
		s.integers(&e.bits, &e.isSigned)
	case logicalTimestamp:
		s.fields(func(id int64, kind byte) bool {
			if id != 2 || kind != thriftStruct {
				return false
			}
			s.fields(func(id int64, _ byte) bool { // TimeUnit
				e.unit = seconds + unit(id)
				return false
			})
			return true
		})
	default:
		return false
	}
	return true
}

// convert reads the annotation that came before logical types.
func (e *element) convert(converted int64) {
	switch converted {
	case 5:
		e.logical = logicalDecimal
	case 6:
		e.logical = logicalDate
	case 7, 8:
		e.logical = logicalTime
	case 9, 10:
		e.logical, e.unit = logicalTimestamp, milliseconds+unit(converted-9)
	case 11, 12, 13, 14, 15, 16, 17, 18: // unsigned, then signed
		e.logical, e.bits, e.isSigned = logicalInteger, 8<<((converted-11)%4), (converted-11)/4
	case 21:
		e.logical = logicalInterval
	}
}

func (e *element) dataType() dataType {
	t := e.stored()
	switch e.logical {
	case 0, logicalString, logicalEnum, logicalJSON, logicalBSON:
		return t
	case logicalNull:
		t.form, t.kind = void, narrow
		return t
	case logicalDecimal:
		return t.asDecimal(e.scale)
	case logicalDate:
		return t.asMoment(days)
	case logicalTimestamp:
		return t.asMoment(e.unit)
	}
	switch {
	case e.logical == logicalInteger && t.form == signed:
		integer := integerType(e.bits, e.isSigned == 1)
		integer.size = t.size
		return integer
	case e.logical == logicalUUID && t.size == 16:
		t.form = uuid
		return t
	case e.logical == logicalHalf && t.size == 2:
		return floatType(2)
	}
	return unread
}

func (e *element) stored() dataType {
	switch e.physical {
	case physicalBoolean:
		return dataType{size: 1, form: boolean}
	case physicalInt32, physicalInt64:
		return integerType(32*e.physical, true)
	case physicalInt96:
		return dataType{size: 12, form: julian, kind: textual}
	case physicalFloat:
		return floatType(4)
	case physicalDouble:
		return floatType(8)
	case physicalBytes:
		return dataType{form: chars, kind: textual}
	case physicalFixed:
		if e.length > 0 && e.length < maxBuffer {
			return dataType{size: int32(e.length), form: chars, kind: textual}
		}
	}
	return unread
}
