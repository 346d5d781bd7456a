// Package block holds runs of columns in the encodings that travel from file to kernel.
package block

import (
	"encoding/binary"
	"strconv"
	"unsafe"

	pb "github.com/screend/screend/gen/screend/v1"
)

// Encoding is the layout of a column's values. screend.proto describes each.
type Encoding = pb.Encoding

// The encodings, by shorter names.
const (
	Float64  = pb.Encoding_ENCODING_FLOAT64
	Float32  = pb.Encoding_ENCODING_FLOAT32
	Int8     = pb.Encoding_ENCODING_INT8
	Genotype = pb.Encoding_ENCODING_GENOTYPE
	Sparse   = pb.Encoding_ENCODING_SPARSE
)

// Block is consecutive columns. It is the API's own message, so that nothing is
// converted between a file, the wire and a scan.
type Block = pb.Block

// Column is one column's values, without a copy.
type Column struct {
	Encoding Encoding
	Data     []byte
	Rows     []byte // Sparse only: a uint32 sample for each float64 of Data
}

// ColumnBytes is the size of one column. For Sparse it is that of the dense form.
func ColumnBytes(encoding Encoding, samples int) int {
	switch encoding {
	case Float32:
		return 4 * samples
	case Int8:
		return samples
	case Genotype:
		return (samples + 3) / 4
	default:
		return 8 * samples
	}
}

// Wider reports whether a column takes more room in encoding a than in b.
func Wider(a, b Encoding) bool { return ColumnBytes(a, 4) > ColumnBytes(b, 4) }

// AppendColumns appends views of the columns of a valid block.
func AppendColumns(dst []Column, b *Block, samples int) []Column {
	if b.Encoding == Sparse {
		start := 0
		for i := range int(b.Columns) {
			end := start + int(binary.LittleEndian.Uint32(b.SparseCounts[4*i:]))
			dst = append(dst, Column{Sparse, b.Data[8*start : 8*end], b.SparseRows[4*start : 4*end]})
			start = end
		}
		return dst
	}
	size := ColumnBytes(b.Encoding, samples)
	for i := range int(b.Columns) {
		dst = append(dst, Column{Encoding: b.Encoding, Data: b.Data[i*size : (i+1)*size]})
	}
	return dst
}

// Name is the name of the block's i-th column.
func Name(b *Block, i int) string {
	if i < len(b.Names) && b.Names[i] != "" {
		return b.Names[i]
	}
	return "x" + strconv.FormatInt(b.FirstIndex+int64(i), 10)
}

// Span is the block's column indices.
func Span(b *Block) Range { return Range{b.FirstIndex, b.FirstIndex + int64(b.Columns)} }

// Number is a type that block data can be viewed as.
type Number interface {
	float64 | float32 | int8 | int32 | int64 | uint32 | uint64
}

// View reinterprets bytes as numbers. Every supported platform is little-endian
// and allows unaligned loads.
func View[T Number](data []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(T(0))))
}

// Bytes is the inverse of View.
func Bytes[T Number](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(T(0))))
}
