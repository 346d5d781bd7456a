package npy

import "encoding/binary"

//go:generate go run -C ../../kernel/asmgen ./transpose -pkg npy -out ../../format/npy/transpose_amd64.s -stubs ../../format/npy/stubs_amd64.go

// transposition turns rows × columns values of one size, whose rows start stride bytes
// apart in src, into whole columns in dst.
type transposition struct {
	dst, src                    []byte
	rows, columns, stride, size int
}

func (t transposition) run() {
	var rows, columns int
	if t.size == 1 {
		rows, columns = t.byteTiles()
	} else {
		rows, columns = t.vectorTiles()
	}
	t.plain(0, rows, columns)
	t.plain(rows, t.rows, 0)
}

// plain does some rows, from a column on.
func (t transposition) plain(from, to, column int) {
	switch t.size {
	case 1:
		transposeValues[uint8](t, from, to, column)
	case 4:
		transposeValues[uint32](t, from, to, column)
	default:
		transposeValues[uint64](t, from, to, column)
	}
}

func transposeValues[T uint8 | uint32 | uint64](t transposition, from, to, column int) {
	if column == t.columns {
		return
	}
	dst := view[T](t.dst)[column*t.rows:]
	row := func(i int) []T { return view[T](t.src[i*t.stride:])[column:t.columns] }
	for ; from+4 <= to; from += 4 {
		a, b, c, d := row(from), row(from+1), row(from+2), row(from+3)
		for j := range a {
			*(*[4]T)(dst[j*t.rows+from:]) = [4]T{a[j], b[j], c[j], d[j]}
		}
	}
	for ; from < to; from++ {
		for j, value := range row(from) {
			dst[j*t.rows+from] = value
		}
	}
}

// byteTiles does 8 × 8 bytes at a time in words, and returns how far it got.
func (t transposition) byteTiles() (rows, columns int) {
	rows, columns = t.rows&^7, t.columns&^7
	for i := 0; i < rows; i += 8 {
		for j := 0; j < columns; j += 8 {
			in, out := t.src[i*t.stride+j:], t.dst[j*t.rows+i:]
			word := func(k int) uint64 { return binary.LittleEndian.Uint64(in[k*t.stride:]) }
			const singles, pairs, quads = 0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff
			a, b := trade(word(0), word(1), 8, singles)
			c, d := trade(word(2), word(3), 8, singles)
			e, f := trade(word(4), word(5), 8, singles)
			g, h := trade(word(6), word(7), 8, singles)
			a, c = trade(a, c, 16, pairs)
			b, d = trade(b, d, 16, pairs)
			e, g = trade(e, g, 16, pairs)
			f, h = trade(f, h, 16, pairs)
			a, e = trade(a, e, 32, quads)
			b, f = trade(b, f, 32, quads)
			c, g = trade(c, g, 32, quads)
			d, h = trade(d, h, 32, quads)
			for k, column := range [...]uint64{a, b, c, d, e, f, g, h} {
				binary.LittleEndian.PutUint64(out[k*t.rows:], column)
			}
		}
	}
	return rows, columns
}

// trade swaps the upper half of each group of bits in a with the lower half in b.
func trade(a, b uint64, half uint, lower uint64) (uint64, uint64) {
	moved := (a>>half ^ b) & lower
	return a ^ moved<<half, b ^ moved
}
