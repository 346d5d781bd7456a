package npy

// transpose writes rows × columns values of the given size, whose rows start stride
// values apart in src, to dst in column-major order.
func transpose(dst, src []byte, rows, columns, stride, size int) {
	switch size {
	case 1:
		transposeValues(dst, src, rows, columns, stride)
	case 4:
		transposeValues(view[uint32](dst), view[uint32](src), rows, columns, stride)
	default:
		transposeValues(view[uint64](dst), view[uint64](src), rows, columns, stride)
	}
}

func transposeValues[T any](dst, src []T, rows, columns, stride int) {
	row := 0
	for ; row+4 <= rows; row += 4 {
		a, b := src[row*stride:][:columns], src[(row+1)*stride:][:columns]
		c, d := src[(row+2)*stride:][:columns], src[(row+3)*stride:][:columns]
		for j := range a {
			out := (*[4]T)(dst[j*rows+row:])
			out[0], out[1], out[2], out[3] = a[j], b[j], c[j], d[j]
		}
	}
	for ; row < rows; row++ {
		for j, value := range src[row*stride:][:columns] {
			dst[j*rows+row] = value
		}
	}
}
