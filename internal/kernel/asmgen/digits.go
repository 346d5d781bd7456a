package main

import (
	"fmt"
	"strings"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that it reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that it reads as assembly
)

const digitGroup, chunkBytes = 6, 32

var wordOnes = constant("wordOnes", 0x0001000100010001)

// everyDigitDots is in AVX2 alone, which every wider set has too.
func everyDigitDots() string {
	var names []string
	for count := 1; count <= digitGroup; count++ {
		names = append(names, width{name: "AVX2", lanes: 4}.digitDots(count))
	}
	return "[digitGroup]digitFunc{" + strings.Join(names, ", ") + "}"
}

func (w width) digitDots(count int) string {
	const sum, part, nibbles, ones, tables, planes, totals = 0, 1, 2, 3, 4, 6, 10
	name := w.begin(fmt.Sprint("digitDots", count), "func(sums *[6]int32, x []byte, digits []int8, levels *[2][16]uint8)",
		"is the portable digitDots, for whole chunks.")
	x, digits, size, i := base("x"), Mem{Base: base("digits")}, length("x"), counter()
	levels, out := Mem{Base: integer("levels")}, Mem{Base: integer("sums")}
	VPBROADCASTQ(lowNibbles, ymm(nibbles))
	VPBROADCASTQ(wordOnes, ymm(ones))
	VBROADCASTI128(levels, ymm(tables))
	VBROADCASTI128(levels.Offset(16), ymm(tables+1))
	w.zero(totals, totals+count-1)
	loop("chunks", i, size, chunkBytes, func() {
		VMOVDQU(at(x, i, 1, 0), ymm(sum))
		VPSRLQ(U8(4), ymm(sum), ymm(part))
		for half, codes := range []int{sum, part} {
			VPAND(ymm(nibbles), ymm(codes), ymm(codes))
			VPSHUFB(ymm(codes), ymm(tables), ymm(planes+2*half))
			VPSHUFB(ymm(codes), ymm(tables+1), ymm(planes+2*half+1))
		}
		for j := range count {
			VPMADDUBSW(digits.Offset(4*j*chunkBytes), ymm(planes), ymm(sum))
			for plane := 1; plane < 4; plane++ {
				VPMADDUBSW(digits.Offset((4*j+plane)*chunkBytes), ymm(planes+plane), ymm(part))
				VPADDW(ymm(part), ymm(sum), ymm(sum))
			}
			VPMADDWD(ymm(ones), ymm(sum), ymm(sum))
			VPADDD(ymm(sum), ymm(totals+j), ymm(totals+j))
		}
		ADDQ(U32(4*count*chunkBytes), digits.Base)
	})
	for j := range count {
		VEXTRACTI128(U8(1), ymm(totals+j), xmm(sum))
		VPADDD(xmm(totals+j), xmm(sum), xmm(sum))
		for _, swap := range []U8{0x4e, 0xb1} {
			VPSHUFD(swap, xmm(sum), xmm(part))
			VPADDD(xmm(part), xmm(sum), xmm(sum))
		}
		VMOVD(xmm(sum), out.Offset(4*j))
	}
	finish()
	return name
}
