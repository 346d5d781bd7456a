package columnar

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
	"unsafe"

	"github.com/screend/screend/internal/format/layout"
)

// null stands in values.index for a row that has no value.
const null = -1

// values is some rows of one column. Reading past its bytes panics.
type values struct {
	dataType
	rows  int
	data  []byte   // values of one size, end to end
	cells [][]byte // or those whose sizes vary
	// index has each row's place among the values, or null. Without it they go one to a row.
	index []int32
}

func (v *values) cell(place int) []byte {
	if v.size == 0 {
		return v.cells[place]
	}
	return slices.Clip(v.data)[place*int(v.size):][:v.size]
}

func (v *values) place(row int) int {
	if v.index == nil {
		return row
	}
	return int(v.index[row])
}

// toNumbers writes a numeric column's values, with NaN for null.
func toNumbers[T float32 | float64](dst []T, v *values) {
	type storage struct {
		form form
		size int32
	}
	dst = dst[:v.rows]
	stored := storage{v.form, v.size}
	if v.scale != 0 {
		stored.form = opaque
	}
	switch stored {
	case storage{floating, 8}:
		convert[T, float64](dst, v)
	case storage{floating, 4}:
		convert[T, float32](dst, v)
	case storage{signed, 1}, storage{boolean, 1}:
		convert[T, int8](dst, v)
	case storage{signed, 2}:
		convert[T, int16](dst, v)
	case storage{signed, 4}:
		convert[T, int32](dst, v)
	case storage{signed, 8}:
		convert[T, int64](dst, v)
	case storage{unsigned, 1}:
		convert[T, uint8](dst, v)
	case storage{unsigned, 2}:
		convert[T, uint16](dst, v)
	case storage{unsigned, 4}:
		convert[T, uint32](dst, v)
	case storage{unsigned, 8}:
		convert[T, uint64](dst, v)
	default:
		for row := range dst {
			dst[row] = T(v.number(row))
		}
	}
}

func convert[To float32 | float64, From layout.Number](dst []To, v *values) {
	stored := unsafe.Slice((*From)(unsafe.Pointer(unsafe.SliceData(v.data))), len(v.data)/int(v.size))
	if v.index == nil {
		if same, ok := any(&dst).(*[]From); ok {
			copy(*same, stored[:len(dst)])
		} else {
			layout.Convert(dst, stored[:len(dst)])
		}
		return
	}
	for row, place := range v.index[:len(dst)] {
		if place == null {
			dst[row] = To(math.NaN())
		} else {
			dst[row] = To(stored[place])
		}
	}
}

// number reads a value of any numeric type, slowly. A decimal is rounded as its spelling in a text file would be.
func (v *values) number(row int) float64 {
	if v.form == void || v.place(row) == null {
		return math.NaN()
	}
	cell := v.cell(v.place(row))
	switch {
	case v.form == floating && v.size == 2:
		return float64(layout.Halves()[binary.LittleEndian.Uint16(cell)])
	case v.form == floating && v.size == 4:
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(cell)))
	case v.form == floating:
		return math.Float64frombits(binary.LittleEndian.Uint64(cell))
	}
	digits := v.integer(cell)
	if digits.BitLen() <= 53 && v.scale >= 0 && v.scale <= 22 { // both are exact, so this rounds once
		return float64(digits.Int64()) / math.Pow10(int(v.scale))
	}
	number, _ := strconv.ParseFloat(digits.String()+"e"+strconv.Itoa(-int(v.scale)), 64)
	return number
}

func (t dataType) integer(cell []byte) *big.Int {
	if t.form != bigEndian {
		cell = slices.Clone(cell)
		slices.Reverse(cell)
	}
	integer := new(big.Int).SetBytes(cell)
	if t.form != unsigned && cell[0] >= 0x80 {
		integer.Sub(integer, new(big.Int).Lsh(big.NewInt(1), uint(8*len(cell))))
	}
	return integer
}

// text spells a value as a text file would, with "" for null. It refers to no buffer.
func (v *values) text(row int) string {
	if v.form == void || v.place(row) == null {
		return ""
	}
	switch cell := v.cell(v.place(row)); {
	case v.form == uuid, v.form == chars && v.size == 16 && !utf8.Valid(cell):
		return fmt.Sprintf("%x-%x-%x-%x-%x", cell[:4], cell[4:6], cell[6:8], cell[8:10], cell[10:])
	case v.form == chars:
		return validName(string(cell))
	case v.form == boolean:
		return strconv.FormatBool(cell[0] != 0)
	case v.form == julian:
		const epoch = 2440588
		day := int64(binary.LittleEndian.Uint32(cell[8:])) - epoch
		return spellMoment(time.Unix(86400*day, int64(binary.LittleEndian.Uint64(cell))))
	case v.moment == days:
		return spellMoment(time.Unix(86400*v.integer(cell).Int64(), 0))
	case v.moment != 0:
		count, perSecond := v.integer(cell).Int64(), int64(math.Pow10(3*int(v.moment-seconds)))
		return spellMoment(time.Unix(count/perSecond, count%perSecond*(1e9/perSecond)))
	case v.form != floating && v.scale == 0:
		return v.integer(cell).String()
	case v.form == floating && v.size < 8:
		return strconv.FormatFloat(v.number(row), 'f', -1, 32)
	}
	return layout.NumberAsID(v.number(row))
}

func spellMoment(moment time.Time) string {
	return strings.TrimSuffix(moment.UTC().Format(time.DateTime+".999999999"), " 00:00:00")
}

// expandBits gives each of the first bits a byte.
func expandBits(dst, bits []byte, count int) []byte {
	dst = layout.Sized(dst, min(count, 8*len(bits)))[:count]
	for i := range dst {
		dst[i] = bits[i/8] >> (i % 8) & 1
	}
	return dst
}
