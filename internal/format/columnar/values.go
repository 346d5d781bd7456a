package columnar

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/screend/screend/internal/format/layout"
)

// kind is what a column can serve as.
type kind int

const (
	narrow    kind = iota // numbers that float32 holds exactly
	wide                  // other numbers
	textual               // an id or a category
	unusable              // lists, structs and the like
	continued             // a later position of a nested column
)

func kindOf(t arrow.DataType) kind {
	switch t.ID() {
	case arrow.NULL, arrow.BOOL, arrow.INT8, arrow.UINT8, arrow.INT16, arrow.UINT16, arrow.FLOAT16, arrow.FLOAT32:
		return narrow
	case arrow.INT32, arrow.UINT32, arrow.INT64, arrow.UINT64, arrow.FLOAT64,
		arrow.DECIMAL32, arrow.DECIMAL64, arrow.DECIMAL128, arrow.DECIMAL256:
		if decimal, ok := t.(arrow.DecimalType); ok && max(decimal.GetScale(), -decimal.GetScale()) > 76 {
			return unusable
		}
		return wide
	case arrow.STRING, arrow.LARGE_STRING, arrow.STRING_VIEW, arrow.BINARY, arrow.LARGE_BINARY, arrow.BINARY_VIEW,
		arrow.FIXED_SIZE_BINARY, arrow.DATE32, arrow.DATE64, arrow.TIMESTAMP:
		return textual
	case arrow.DICTIONARY:
		return max(textual, kindOf(t.(*arrow.DictionaryType).ValueType))
	case arrow.EXTENSION:
		return kindOf(storageOf(t))
	}
	return unusable
}

// toNumbers writes a numeric array's values, with NaN for null.
func toNumbers[T float32 | float64](dst []T, values arrow.Array) {
	dst = dst[:values.Len()]
	switch a := values.(type) {
	case *array.Float64:
		layout.Convert(dst, a.Values()[:len(dst)])
	case *array.Float32:
		layout.Convert(dst, a.Values()[:len(dst)])
	case *array.Int8:
		layout.Convert(dst, a.Values()[:len(dst)])
	case *array.Int16:
		layout.Convert(dst, a.Values()[:len(dst)])
	case *array.Int32:
		layout.Convert(dst, a.Values()[:len(dst)])
	case *array.Int64:
		layout.Convert(dst, a.Values()[:len(dst)])
	case *array.Uint8:
		layout.Convert(dst, a.Values()[:len(dst)])
	case *array.Uint16:
		layout.Convert(dst, a.Values()[:len(dst)])
	case *array.Uint32:
		layout.Convert(dst, a.Values()[:len(dst)])
	case *array.Uint64:
		layout.Convert(dst, a.Values()[:len(dst)])
	default:
		for i := range dst {
			dst[i] = T(numberAt(values, i))
		}
	}
	if values.NullN() == 0 {
		return
	}
	for i := range dst {
		if values.IsNull(i) {
			dst[i] = T(math.NaN())
		}
	}
}

// numberAt reads the types whose values are not stored as Go's numbers.
func numberAt(values arrow.Array, i int) float64 {
	switch a := values.(type) {
	case *array.Boolean:
		if a.Value(i) {
			return 1
		}
		return 0
	case *array.Float16:
		return float64(layout.Halves()[a.Value(i).Uint16()])
	case *array.Decimal32:
		return scaled(big.NewInt(int64(a.Value(i))), a)
	case *array.Decimal64:
		return scaled(big.NewInt(int64(a.Value(i))), a)
	case *array.Decimal128:
		return scaled(a.Value(i).BigInt(), a)
	case *array.Decimal256:
		return scaled(a.Value(i).BigInt(), a)
	case array.ExtensionArray:
		return numberAt(a.Storage(), i)
	}
	return math.NaN() // the null type
}

// scaled rounds a decimal as its spelling in a text file would be.
func scaled(digits *big.Int, of arrow.Array) float64 {
	scale := int(of.DataType().(arrow.DecimalType).GetScale())
	if digits.BitLen() <= 53 && scale >= 0 && scale <= 22 { // both are exact, so this rounds once
		return float64(digits.Int64()) / math.Pow10(scale)
	}
	number, _ := strconv.ParseFloat(digits.String()+"e"+strconv.Itoa(-scale), 64)
	return number
}

// textAt spells a value as a text file would, with "" for null. It refers to no buffer.
func textAt(values arrow.Array, i int) string {
	if values.IsNull(i) || values.DataType().ID() == arrow.NULL {
		return ""
	}
	var text string
	switch a := values.(type) {
	case *array.Dictionary:
		return textAt(a.Dictionary(), a.GetValueIndex(i))
	case interface{ Value(int) []byte }:
		text = string(a.Value(i))
	case *array.Float64:
		text = layout.NumberAsID(a.Value(i))
	case *array.Timestamp:
		moment := a.Value(i).ToTime(a.DataType().(*arrow.TimestampType).Unit)
		text = strings.TrimSuffix(moment.Format(time.DateTime+".999999999"), " 00:00:00")
	default:
		text = strings.Clone(values.ValueStr(i))
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}
