package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that it reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that it reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

// width is an instruction set. Vector registers are numbered by hand, since the
// tiles use all of them and some instructions reach only the first sixteen.
type width struct {
	name             string
	lanes            int // float64s in a register
	columns, vectors int // the largest tile
}

func (w width) wide() bool { return w.lanes == 8 }

func xmm(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), reg.S128) }
func ymm(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), reg.S256) }

// vec is register i at full width.
func (w width) vec(i int) reg.Register {
	if w.wide() {
		return reg.Vector.Lookup(reg.Index(i), reg.S512)
	}
	return ymm(i)
}

// begin opens a function and returns its name.
func (w width) begin(name, signature, doc string) string {
	name += w.name
	TEXT(name, NOSPLIT, signature)
	Doc(name + " " + doc)
	Pragma("noescape")
	return name
}

func finish() {
	VZEROUPPER()
	RET()
}

func integer(name string) reg.Register { return Load(Param(name), GP64()) }
func base(name string) reg.Register    { return Load(Param(name).Base(), GP64()) }
func length(name string) reg.Register  { return Load(Param(name).Len(), GP64()) }

func (w width) broadcast(name string, to int) {
	parameter, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	VBROADCASTSD(parameter.Addr, w.vec(to))
}

// zero clears the registers from first to last.
func (w width) zero(first, last int) {
	for i := first; i <= last; i++ {
		VXORPD(w.vec(i), w.vec(i), w.vec(i))
	}
}

// counter is a register that starts at 0.
func counter() reg.Register {
	row := GP64()
	XORQ(row, row)
	return row
}

// loop runs body and adds step to row, as long as a whole step is left before end.
func loop(label string, row, end reg.Register, step int, body func()) {
	SUBQ(U32(step), end)
	CMPQ(row, end)
	JGT(LabelRef(label + "Done"))
	Label(label)
	body()
	ADDQ(U32(step), row)
	CMPQ(row, end)
	JLE(LabelRef(label))
	Label(label + "Done")
	ADDQ(U32(step), end)
}

// at addresses element row+offset of an array of size-byte elements.
func at(array, row reg.Register, size, offset int) Mem {
	return Mem{Base: array, Index: row, Scale: uint8(size), Disp: offset * size}
}

// fold leaves the sums of the lanes of a and b in the two halves of X0. It
// overwrites a, b and register 1.
func (w width) fold(a, b int) {
	if w.wide() {
		VEXTRACTF64X4(U8(1), w.vec(a), ymm(0))
		VADDPD(ymm(0), ymm(a), ymm(a))
		if b != a {
			VEXTRACTF64X4(U8(1), w.vec(b), ymm(1))
			VADDPD(ymm(1), ymm(b), ymm(b))
		}
	}
	VUNPCKLPD(ymm(b), ymm(a), ymm(0))
	VUNPCKHPD(ymm(b), ymm(a), ymm(1))
	VADDPD(ymm(1), ymm(0), ymm(0))
	VEXTRACTF128(U8(1), ymm(0), xmm(1))
	VADDPD(xmm(1), xmm(0), xmm(0))
}

// returnSum returns the sum of the float64 lanes of a.
func (w width) returnSum(a int, result string) {
	w.fold(a, a)
	address, err := Return(result).Resolve()
	if err != nil {
		panic(err)
	}
	VMOVSD(xmm(0), address.Addr)
}

// returnCount returns the sum of the integer lanes of a.
func (w width) returnCount(a int, result string) {
	if w.wide() {
		VEXTRACTI64X4(U8(1), w.vec(a), ymm(0))
		VPADDQ(ymm(0), ymm(a), ymm(a))
	}
	VEXTRACTI128(U8(1), ymm(a), xmm(0))
	VPADDQ(xmm(a), xmm(0), xmm(0))
	VPUNPCKHQDQ(xmm(0), xmm(0), xmm(1))
	VPADDQ(xmm(1), xmm(0), xmm(0))
	count := GP64()
	VMOVQ(xmm(0), count)
	Store(count, Return(result))
}

// add adds the registers from first+1 to last into first.
func (w width) add(first, last int) {
	for i := first + 1; i <= last; i++ {
		VADDPD(w.vec(i), w.vec(first), w.vec(first))
	}
}

// constant declares read-only words.
func constant(name string, words ...uint64) Mem {
	data := GLOBL(name, RODATA|NOPTR)
	for i, word := range words {
		DATA(8*i, U64(word))
	}
	return data
}
