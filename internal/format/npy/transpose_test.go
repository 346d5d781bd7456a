package npy

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestTranspositionOfEveryShape(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for _, size := range []int{1, 4, 8} {
		for rows := 1; rows < 27; rows++ {
			for columns := 1; columns < 40; columns++ {
				const margin = 64
				stride := (columns + 3) * size
				src, got := make([]byte, rows*stride), make([]byte, rows*columns*size+margin)
				_, _ = random.Read(src)
				var want []byte
				for k := range rows * columns {
					want = append(want, src[k%rows*stride+k/rows*size:][:size]...)
				}
				transposition{got[:len(want)], src, rows, columns, stride, size}.run()
				if !bytes.Equal(got, append(want, make([]byte, margin)...)) {
					t.Fatalf("%d × %d values of %d bytes differ", rows, columns, size)
				}
			}
		}
	}
}
