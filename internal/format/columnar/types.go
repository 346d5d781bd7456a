package columnar

// kind is what a column can serve as.
type kind uint8

const (
	narrow    kind = iota // numbers that float32 holds exactly
	wide                  // other numbers
	textual               // an id or a category
	partition             // a value that a part's folder names, which is never a feature
	unusable              // lists, structs and the like
	continued             // a later position of a nested column, or an index that only some parts have
)

// form is how a value is stored.
type form uint8

const (
	opaque form = iota // in a way that is not read
	signed
	unsigned
	floating
	boolean   // a bit in the file, and a byte once read
	bigEndian // a signed integer of any length
	chars
	uuid
	julian // Parquet's INT96: nanoseconds, then the day
	void   // every value is null
)

// unit is what a date, a timestamp or a duration counts.
type unit uint8

const (
	seconds unit = 1 + iota
	milliseconds
	microseconds
	nanoseconds
	days
)

func (u unit) String() string {
	return [...]string{"", "seconds", "milliseconds", "microseconds", "nanoseconds", "days"}[u]
}

// dataType is a flat column's type in either format.
type dataType struct {
	size   int32 // bytes of a value, or 0 if they vary
	scale  int8  // a decimal's digits after the point
	form   form
	kind   kind
	moment unit // of a date or timestamp
}

var unread = dataType{kind: unusable}

func integerType(bits int64, isSigned bool) dataType {
	t := dataType{size: int32(bits / 8), form: unsigned, kind: wide}
	if isSigned {
		t.form = signed
	}
	switch bits {
	case 8, 16:
		t.kind = narrow
	case 32, 64, 128, 256:
	default:
		return unread
	}
	return t
}

func floatType(size int32) dataType {
	if size == 8 {
		return dataType{size: size, form: floating, kind: wide}
	}
	return dataType{size: size, form: floating}
}

func (t dataType) asDecimal(scale int64) dataType {
	const mostDigits = 76
	if t.form == chars {
		t.form = bigEndian
	}
	if t.form != signed && t.form != bigEndian || scale < -mostDigits || scale > mostDigits {
		return unread
	}
	t.scale, t.kind = int8(scale), wide
	return t
}

func (t dataType) asMoment(u unit) dataType {
	if t.form != signed || t.size > 8 || u < seconds || u > days {
		return unread
	}
	t.moment, t.kind = u, textual
	return t
}

func (t dataType) isInteger() bool {
	return t.kind <= wide && t.scale == 0 && (t.form == signed || t.form == unsigned)
}
