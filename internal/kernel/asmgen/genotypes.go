package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that it reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that it reads as assembly
)

// wordCodes is how many 2-bit codes are decoded at once, from one 32-bit word.
const wordCodes = 16

var (
	// The shifts that bring each code of a word to the bottom of a lane.
	wideShifts = constant("wideShifts", 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30)
	// The same for 32-bit lanes, in the order that unpacking turns into 0, 1, 2, ...
	narrowShifts = constant("narrowShifts",
		0|2<<32, 8|10<<32, 4|6<<32, 12|14<<32, 16|18<<32, 24|26<<32, 20|22<<32, 28|30<<32)
	lowNibbles   = constant("lowNibbles", 0x0f0f0f0f0f0f0f0f)
	nibbleCounts = constant("nibbleCounts", countTables()...)
)

// countTables says, for codes 1, 2 and 3, how often each nibble holds the code.
func countTables() []uint64 {
	words := make([]uint64, 6)
	for nibble := range 16 {
		for _, code := range []int{nibble & 3, nibble >> 2} {
			if code > 0 {
				words[2*(code-1)+nibble/8] += 1 << (8 * (nibble % 8))
			}
		}
	}
	return words
}

func (w width) tally() string {
	const low, high, first, second, nibbles, zero, tables, totals = 0, 1, 2, 3, 4, 5, 6, 9
	name := w.begin("tally", "func(x, mask []byte) (ones, twos, threes int)",
		"is the portable tally, for whole registers of bytes.")
	x, mask, size, i := base("x"), base("mask"), length("x"), counter()
	and, repeat := func(a, b, c Op) { VPAND(a, b, c) }, func(a, b Op) { VBROADCASTI128(a, b) }
	if w.wide() {
		and, repeat = func(a, b, c Op) { VPANDQ(a, b, c) }, func(a, b Op) { VBROADCASTI32X4(a, b) }
	}
	VPBROADCASTQ(lowNibbles, w.vec(nibbles))
	w.zero(zero, zero)
	w.zero(totals, totals+2)
	for code := range 3 {
		repeat(nibbleCounts.Offset(16*code), w.vec(tables+code))
	}
	loop("bytes", i, size, 8*w.lanes, func() {
		PREFETCHT0(at(x, i, 1, prefetchBytes))
		VMOVUPD(at(x, i, 1, 0), w.vec(low))
		and(at(mask, i, 1, 0), w.vec(low), w.vec(low))
		VPSRLQ(U8(4), w.vec(low), w.vec(high))
		and(w.vec(nibbles), w.vec(low), w.vec(low))
		and(w.vec(nibbles), w.vec(high), w.vec(high))
		for code := range 3 {
			VPSHUFB(w.vec(low), w.vec(tables+code), w.vec(first))
			VPSHUFB(w.vec(high), w.vec(tables+code), w.vec(second))
			VPADDB(w.vec(second), w.vec(first), w.vec(first))
			VPSADBW(w.vec(zero), w.vec(first), w.vec(first))
			VPADDQ(w.vec(first), w.vec(totals+code), w.vec(totals+code))
		}
	})
	for code, result := range []string{"ones", "twos", "threes"} {
		w.returnCount(totals+code, result)
	}
	finish()
	return name
}

// decodedFree is the first register that eachDecoded leaves alone.
const decodedFree = 9

// eachDecoded looks up the codes of x in values. It calls visit with each
// register of results, its place in the word, and the same rows of array.
func (w width) eachDecoded(array string, visit func(piece int, decoded Op, rows Mem)) {
	const word, codes, low, high, decoded, lowTable, highTable, shifts = 0, 1, 2, 3, 4, 5, 6, 7
	x, other, rows, row := base("x"), base(array), length(array), counter()
	values := Mem{Base: integer("values")}
	emit := func(piece int) { visit(piece, w.vec(decoded), at(other, row, 8, piece*w.lanes)) }
	shiftTable := narrowShifts
	if w.wide() {
		shiftTable = wideShifts
		VBROADCASTF64X4(values, w.vec(lowTable))
	} else {
		// AVX2 has a quick four-way lookup only for 32-bit lanes, so each half of a value has its own.
		VBROADCASTF128(values, ymm(low))
		VBROADCASTF128(values.Offset(16), ymm(high))
		VSHUFPS(U8(0x88), ymm(high), ymm(low), ymm(lowTable))
		VSHUFPS(U8(0xdd), ymm(high), ymm(low), ymm(highTable))
	}
	for half := range 2 {
		VMOVUPD(shiftTable.Offset(half*8*w.lanes), w.vec(shifts+half))
	}
	loop("words", row, rows, wordCodes, func() {
		VPBROADCASTD(Mem{Base: x}, w.vec(word))
		ADDQ(U8(wordCodes/4), x)
		for half := range 2 {
			if w.wide() {
				VPSRLVQ(w.vec(shifts+half), w.vec(word), w.vec(codes))
				VPERMPD(w.vec(lowTable), w.vec(codes), w.vec(decoded))
				emit(half)
				continue
			}
			VPSRLVD(ymm(shifts+half), ymm(word), ymm(codes))
			VPERMILPS(ymm(codes), ymm(lowTable), ymm(low))
			VPERMILPS(ymm(codes), ymm(highTable), ymm(high))
			VPUNPCKLDQ(ymm(high), ymm(low), ymm(decoded))
			emit(2 * half)
			VPUNPCKHDQ(ymm(high), ymm(low), ymm(decoded))
			emit(2*half + 1)
		}
	})
}

func (w width) decode() string {
	name := w.begin("decode", "func(dst []float64, x []byte, values *[4]float64)",
		"is the portable decode, for whole words of codes.")
	w.eachDecoded("dst", func(_ int, decoded Op, dst Mem) { VMOVUPD(decoded, dst) })
	finish()
	return name
}

func (w width) decodeDot() string {
	name := w.begin("decodeDot", "func(v []float64, x []byte, values *[4]float64) (dot float64)",
		"is the portable decodeDot, for whole words of codes.")
	last := decodedFree + wordCodes/w.lanes - 1
	w.zero(decodedFree, last)
	w.eachDecoded("v", func(piece int, decoded Op, v Mem) { VFMADD231PD(v, decoded, w.vec(decodedFree+piece)) })
	w.add(decodedFree, last)
	w.returnSum(decodedFree, "dot")
	finish()
	return name
}
