package spool

import "github.com/screend/screend/internal/block"

// transposeBytes fills dst with whole columns from rows that start `stride` values apart in src.
func transposeBytes(dst, src []byte, width, rows, stride int) {
	switch width {
	case 8:
		transpose(block.View[uint64](dst), block.View[uint64](src), rows, stride)
	case 4:
		transpose(block.View[uint32](dst), block.View[uint32](src), rows, stride)
	default:
		transpose(block.View[int8](dst), block.View[int8](src), rows, stride)
	}
}

func transpose[T block.Number](dst, src []T, rows, stride int) {
	columns, r := len(dst)/rows, 0
	row := func(r int) []T { return src[r*stride:][:columns] }
	for ; r+4 <= rows; r += 4 {
		a, b, c, d := row(r), row(r+1), row(r+2), row(r+3)
		for i, at := 0, r; i < columns; i, at = i+1, at+rows {
			out := dst[at : at+4 : at+4]
			out[0], out[1], out[2], out[3] = a[i], b[i], c[i], d[i]
		}
	}
	for ; r < rows; r++ {
		for i, value := range row(r) {
			dst[i*rows+r] = value
		}
	}
}

// scatter copies consecutive runs of src to places `stride` bytes apart in dst.
func scatter(dst, src []byte, run, stride int) {
	if run%8 != 0 || run > 32 {
		for from, to := 0, 0; from < len(src); from, to = from+run, to+stride {
			copy(dst[to:to+run], src[from:])
		}
		return
	}
	// Very wide tables have runs so short that a call for each would cost more than the copy.
	for word := 0; word < run; word += 8 {
		for from, to := word, word; from < len(src); from, to = from+run, to+stride {
			*(*[8]byte)(dst[to:]) = [8]byte(src[from:])
		}
	}
}
