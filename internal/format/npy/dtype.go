package npy

import (
	"errors"
	"fmt"
	"math/bits"
	"strings"
	"unsafe"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
)

// dtype is how a file stores one value, and the narrowest encoding that holds it exactly.
type dtype struct {
	size     int
	encoding block.Encoding
	widen    func(dst, src []byte) // nil when the encoding is the type itself
	swapped  bool
}

var dtypes = map[string]dtype{
	"b1": {size: 1, encoding: block.Int8, widen: widenBools},
	"i1": {size: 1, encoding: block.Int8},
	"u1": {size: 1, encoding: block.Float32, widen: widen[float32, uint8]},
	"i2": {size: 2, encoding: block.Float32, widen: widen[float32, int16]},
	"u2": {size: 2, encoding: block.Float32, widen: widen[float32, uint16]},
	"f2": {size: 2, encoding: block.Float32, widen: widenHalves},
	"f4": {size: 4, encoding: block.Float32},
	"i4": {size: 4, encoding: block.Float64, widen: widen[float64, int32]},
	"u4": {size: 4, encoding: block.Float64, widen: widen[float64, uint32]},
	"i8": {size: 8, encoding: block.Float64, widen: widen[float64, int64]},
	"u8": {size: 8, encoding: block.Float64, widen: widen[float64, uint64]},
	"f8": {size: 8, encoding: block.Float64},
}

func parseDtype(descr string) (dtype, error) {
	code := strings.TrimLeft(descr, "<>|=")
	t, ok := dtypes[code]
	switch {
	case ok:
		t.swapped = descr[0] == '>' && t.size > 1
		return t, nil
	case strings.HasPrefix(code, "O"):
		return t, errors.New("holds pickled Python objects, which are not safe to read; save array.astype(float) instead")
	case strings.HasPrefix(code, "c"):
		return t, errors.New("holds complex numbers; save their real parts or their sizes instead")
	case code == "f12" || code == "f16":
		return t, errors.New("holds long doubles, whose layout depends on the machine that wrote them; save array.astype(float) instead")
	default:
		return t, fmt.Errorf("holds values of type %.40q, which are not numbers; save numbers, or put text in a CSV file", descr)
	}
}

// native says that the file's bytes can serve as a block's.
func (t dtype) native() bool { return t.widen == nil && !t.swapped }

// encodedSize is the bytes that one value takes in a block.
func (t dtype) encodedSize() int { return block.ColumnBytes(t.encoding, 1) }

// decode writes the values of src in the block encoding.
func (t dtype) decode(dst, src []byte) {
	switch {
	case !t.swapped:
		t.widen(dst, src)
	case t.widen == nil:
		swapBytes(dst, src, t.size)
	default:
		little := make([]byte, min(len(src), 16<<10))
		for at := 0; at < len(src); at += len(little) {
			part := src[at:min(at+len(little), len(src))]
			swapBytes(little, part, t.size)
			t.widen(dst[at/t.size*t.encodedSize():], little[:len(part)])
		}
	}
}

func view[T layout.Number](data []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(T(0))))
}

func widen[To, From layout.Number](dst, src []byte) { layout.Convert(view[To](dst), view[From](src)) }

func widenBools(dst, src []byte) {
	dst = dst[:len(src)]
	for i, b := range src {
		dst[i] = byte((uint(b) + 255) >> 8)
	}
}

func widenHalves(dst, src []byte) {
	table, out := layout.Halves(), view[float32](dst)
	for i, half := range view[uint16](src) {
		out[i] = table[half]
	}
}

func swapBytes(dst, src []byte, size int) {
	switch size {
	case 2:
		out := view[uint16](dst)
		for i, v := range view[uint16](src) {
			out[i] = bits.ReverseBytes16(v)
		}
	case 4:
		out := view[uint32](dst)
		for i, v := range view[uint32](src) {
			out[i] = bits.ReverseBytes32(v)
		}
	default:
		out := view[uint64](dst)
		for i, v := range view[uint64](src) {
			out[i] = bits.ReverseBytes64(v)
		}
	}
}
