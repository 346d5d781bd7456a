// Command transpose writes the npy package's assembly. Run it with go generate in that package.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Rows are fetched this far ahead. Each is on a page of its own, where the processor does not look.
const rowsAhead = 16

func main() {
	build.ConstraintExpr("!purego")
	emit(8)
	emit(4)
	build.Generate()
}

// emit builds the transposition of values of one size, in tiles of 16 bytes of each
// of as many rows as fill a vector.
func emit(size int) {
	rows, columns := 32/size, 16/size
	name := fmt.Sprintf("transpose%dAVX", 8*size)
	build.TEXT(name, build.NOSPLIT, "func(dst, src *byte, dstStride, srcStride, down, across int)")
	build.Pragma("noescape")
	build.Doc(fmt.Sprintf("%s transposes down × across pieces of %d rows by 64 bytes. Strides are in bytes.", name, rows))
	load := func(param string) reg.Register { return build.Load(build.Param(param), build.GP64()) }
	dst, src, dstStride, srcStride, down := load("dst"), load("src"), load("dstStride"), load("srcStride"), load("down")
	ahead := build.GP64()
	build.IMUL3Q(operand.U32(rowsAhead), srcStride, ahead)

	build.Label("rows")
	out, in, across := copyOf(dst), copyOf(src), load("across")
	build.Label("piece")
	row := copyOf(in)
	for range rows {
		build.PREFETCHT0(operand.Mem{Base: row, Index: ahead, Scale: 1})
		build.ADDQ(srcStride, row)
	}
	for offset := 0; offset < 64; offset += 16 {
		for _, column := range shuffle(loadTile(in, srcStride, offset, columns)) {
			build.VMOVUPS(column, operand.Mem{Base: out})
			build.ADDQ(dstStride, out)
		}
	}
	build.ADDQ(operand.U8(64), in)
	build.DECQ(across)
	build.JNZ(operand.LabelRef("piece"))

	build.ADDQ(operand.U8(32), dst)
	build.LEAQ(operand.Mem{Base: src, Index: srcStride, Scale: uint8(rows)}, src)
	build.DECQ(down)
	build.JNZ(operand.LabelRef("rows"))
	build.VZEROUPPER()
	build.RET()
}

func copyOf(r reg.Register) reg.Register {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}

// loadTile puts row i in the low half of vector i, and row i+count in its high half.
func loadTile(in, stride reg.Register, offset, count int) []reg.VecVirtual {
	row := copyOf(in)
	tile := make([]reg.VecVirtual, count)
	for i := range tile {
		tile[i] = build.YMM()
		build.VBROADCASTF128(operand.Mem{Base: row, Disp: offset}, tile[i])
		build.VINSERTF128(operand.U8(1), operand.Mem{Base: row, Index: stride, Scale: uint8(count), Disp: offset}, tile[i], tile[i])
		build.ADDQ(stride, row)
	}
	return tile
}

// shuffle transposes within each half.
func shuffle(t []reg.VecVirtual) []reg.VecVirtual {
	mix := func(low, high func(...operand.Op), a, b reg.VecVirtual) []reg.VecVirtual {
		mixed := []reg.VecVirtual{build.YMM(), build.YMM()}
		low(b, a, mixed[0])
		high(b, a, mixed[1])
		return mixed
	}
	if len(t) == 2 {
		return mix(build.VUNPCKLPD, build.VUNPCKHPD, t[0], t[1])
	}
	top, bottom := mix(build.VUNPCKLPS, build.VUNPCKHPS, t[0], t[1]), mix(build.VUNPCKLPS, build.VUNPCKHPS, t[2], t[3])
	return append(shuffle([]reg.VecVirtual{top[0], bottom[0]}), shuffle([]reg.VecVirtual{top[1], bottom[1]})...)
}
