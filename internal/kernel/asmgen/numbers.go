package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that it reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that it reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

// number is a type of value in a column.
type number struct {
	name string
	size int
}

const (
	cacheLine     = 64
	prefetchBytes = 2048
	ordered       = U8(7) // the comparison that holds unless a side is NaN
)

// The registers that scan and widen share.
const (
	value = iota
	present
	spare
	shift
	firstFree
)

var zeros = constant("zeros", 0, 0, 0, 0)

func variant(name string, f number, guarded bool) string {
	if guarded {
		name += "Guarded"
	}
	return name + f.name
}

// read loads a register's worth of values as float64.
func (w width) read(f number, from Mem) {
	switch f.size {
	case 8:
		VMOVUPD(from, w.vec(value))
	case 4:
		VCVTPS2PD(from, w.vec(value))
	default:
		half := xmm(value)
		if w.wide() {
			half = ymm(value)
		}
		VPMOVSXBD(from, half)
		VCVTDQ2PD(half, w.vec(value))
	}
}

// classify marks the lanes. With AVX-512, K1 is the kept ones and K2 those
// kept and not NaN. With AVX2, spare is the dropped ones and present is as K2.
func (w width) classify(keep Mem) {
	VPMOVZXBQ(keep, w.vec(spare))
	if w.wide() {
		VPTESTMQ(w.vec(spare), w.vec(spare), reg.K1)
		VCMPPD(ordered, w.vec(value), w.vec(value), reg.K1, reg.K2)
		return
	}
	VPCMPEQQ(zeros, ymm(spare), ymm(spare))
	VCMPPD(ordered, ymm(value), ymm(value), ymm(present))
	VANDNPD(ymm(present), ymm(spare), ymm(present))
}

// The accumulators of scan. There are several of each, to hide latency.
const (
	unroll    = 4
	sums      = firstFree
	squares   = sums + unroll/2
	products  = squares + unroll
	absentSum = products + unroll
	count     = absentSum + 1
)

func (w width) scan(f number, guarded bool) string {
	name := w.begin(variant("scan", f, guarded),
		"func(x []byte, v []float64, keep []bool, shift float64) (sum, squares, dot, absent float64, present int)",
		"is the portable scan, for whole registers of rows.")
	x, v, rows, row := base("x"), base("v"), length("v"), counter()
	var keep reg.Register
	if guarded {
		keep = base("keep")
	}
	w.broadcast("shift", shift)
	w.zero(sums, count)
	if guarded && w.wide() {
		VPTERNLOGQ(U8(0xff), w.vec(present), w.vec(present), w.vec(present))
	}
	piece := func(u int) {
		offset := u * w.lanes
		w.read(f, at(x, row, f.size, offset))
		if guarded {
			w.classify(at(keep, row, 1, offset))
			w.shiftPresent(at(v, row, 8, offset))
		} else {
			VSUBPD(w.vec(shift), w.vec(value), w.vec(value))
		}
		VADDPD(w.vec(value), w.vec(sums+u/2), w.vec(sums+u/2))
		VFMADD231PD(w.vec(value), w.vec(value), w.vec(squares+u))
		VFMADD231PD(at(v, row, 8, offset), w.vec(value), w.vec(products+u))
	}
	unrolled := func(label string, prefetch func(here Mem, step int)) {
		loop(label, row, rows, unroll*w.lanes, func() {
			prefetch(at(x, row, f.size, 0), unroll*w.lanes*f.size)
			for u := range unroll {
				piece(u)
			}
		})
	}
	// Whichever loop runs first leaves nothing for the other.
	CMPB(NewDataAddr(Symbol{Name: "·prefersOneStream"}, 0), U8(0))
	JEQ(LabelRef("oneStreamSkipped"))
	unrolled("oneStream", prefetchOneStream)
	Label("oneStreamSkipped")
	unrolled("fourStreams", prefetchFourStreams)
	loop("single", row, rows, w.lanes, func() { piece(0) })
	w.returnMoments(guarded, rows)
	return name
}

// prefetchOneStream keeps ahead of a loop that reads step bytes at a time from here.
func prefetchOneStream(here Mem, step int) {
	const distance = 8 << 10
	for line := 0; line < step; line += cacheLine {
		PREFETCHT0(here.Offset(distance + line))
	}
}

// prefetchFourStreams does the same where memory serves several streams faster than one:
// a quick reader fetches the quarters of the next aligned stretch side by side.
func prefetchFourStreams(here Mem, step int) {
	if step < cacheLine {
		PREFETCHT0(here.Offset(prefetchBytes))
		return
	}
	const streams, stretch = 4, 32 << 10
	ahead, within := GP64(), GP64()
	LEAQ(here, ahead)
	MOVQ(ahead, within)
	ANDQ(I32(-stretch), ahead)
	ANDQ(I32(stretch-1), within)
	SHRQ(U8(2), within)
	for stream := range streams {
		PREFETCHT2(at(ahead, within, 1, stretch+stream*stretch/streams))
	}
}

// shiftPresent shifts the present lanes and counts them. It clears the others,
// and adds up v there.
func (w width) shiftPresent(v Mem) {
	if w.wide() {
		VSUBPD_Z(w.vec(shift), w.vec(value), reg.K2, w.vec(value))
		VPSUBQ(w.vec(present), w.vec(count), reg.K2, w.vec(count))
		KNOTB(reg.K2, reg.K3)
		VADDPD(v, w.vec(absentSum), reg.K3, w.vec(absentSum))
		return
	}
	VSUBPD(ymm(shift), ymm(value), ymm(value))
	VANDPD(ymm(present), ymm(value), ymm(value))
	VPSUBQ(ymm(present), ymm(count), ymm(count))
	VANDNPD(v, ymm(present), ymm(spare))
	VADDPD(ymm(spare), ymm(absentSum), ymm(absentSum))
}

func (w width) returnMoments(guarded bool, rows reg.Register) {
	w.add(sums, squares-1)
	w.add(squares, products-1)
	w.add(products, absentSum-1)
	w.returnSum(sums, "sum")
	w.returnSum(squares, "squares")
	w.returnSum(products, "dot")
	w.returnSum(absentSum, "absent")
	if guarded {
		w.returnCount(count, "present")
	} else {
		Store(rows, Return("present"))
	}
	finish()
}

func (w width) widen(f number, guarded bool) string {
	const fill = firstFree
	name := w.begin(variant("widen", f, guarded), "func(dst []float64, x []byte, keep []bool, shift, fill float64)",
		"is the portable widen, for whole registers of rows.")
	dst, x, rows, row := base("dst"), base("x"), length("dst"), counter()
	w.broadcast("shift", shift)
	var keep reg.Register
	if guarded {
		keep = base("keep")
		w.broadcast("fill", fill)
	}
	piece := func(u int) {
		offset := u * w.lanes
		w.read(f, at(x, row, f.size, offset))
		if guarded {
			w.classify(at(keep, row, 1, offset))
		}
		switch {
		case !guarded:
			VSUBPD(w.vec(shift), w.vec(value), w.vec(spare))
		case w.wide():
			VMOVAPD_Z(w.vec(fill), reg.K1, w.vec(spare))
			VSUBPD(w.vec(shift), w.vec(value), reg.K2, w.vec(spare))
		default:
			VANDNPD(ymm(fill), ymm(spare), ymm(spare))
			VSUBPD(ymm(shift), ymm(value), ymm(value))
			VBLENDVPD(ymm(present), ymm(value), ymm(spare), ymm(spare))
		}
		VMOVUPD(w.vec(spare), at(dst, row, 8, offset))
	}
	loop("unrolled", row, rows, unroll*w.lanes, func() {
		for u := range unroll {
			piece(u)
		}
	})
	loop("single", row, rows, w.lanes, func() { piece(0) })
	finish()
	return name
}

func (w width) addSquares() string {
	const tileBytes = 4096
	name := w.begin("addSquares", "func(dst, x []float64, weight float64)", "is the portable addSquares, for whole registers of rows.")
	dst, x, rows, row := base("dst"), base("x"), length("dst"), counter()
	const weight, weighted = firstFree, firstFree + 1
	w.broadcast("weight", weight)
	piece := func(u int) {
		VMOVUPD(at(x, row, 8, u*w.lanes), w.vec(value))
		VMULPD(w.vec(weight), w.vec(value), w.vec(weighted))
		VMOVUPD(at(dst, row, 8, u*w.lanes), w.vec(spare))
		VFMADD231PD(w.vec(value), w.vec(weighted), w.vec(spare))
		VMOVUPD(w.vec(spare), at(dst, row, 8, u*w.lanes))
	}
	loop("line", row, rows, cacheLine/8, func() {
		PREFETCHT1(at(x, row, 8, 0).Offset(tileBytes))
		for u := range cacheLine / 8 / w.lanes {
			piece(u)
		}
	})
	loop("single", row, rows, w.lanes, func() { piece(0) })
	finish()
	return name
}

func (w width) weigh() string {
	const weightedSums, weightedSquares = firstFree, firstFree + unroll
	name := w.begin("weigh", "func(x, weights []float64, shift float64) (sum, squares float64)",
		"is the portable weigh, for whole registers of rows.")
	x, weights, rows, row := base("x"), base("weights"), length("x"), counter()
	w.broadcast("shift", shift)
	w.zero(weightedSums, weightedSquares+unroll-1)
	piece := func(u int) {
		VMOVUPD(at(x, row, 8, u*w.lanes), w.vec(value))
		VSUBPD(w.vec(shift), w.vec(value), w.vec(value))
		VMULPD(at(weights, row, 8, u*w.lanes), w.vec(value), w.vec(spare))
		VADDPD(w.vec(spare), w.vec(weightedSums+u), w.vec(weightedSums+u))
		VFMADD231PD(w.vec(spare), w.vec(value), w.vec(weightedSquares+u))
	}
	loop("unrolled", row, rows, unroll*w.lanes, func() {
		for u := range unroll {
			piece(u)
		}
	})
	loop("single", row, rows, w.lanes, func() { piece(0) })
	w.add(weightedSums, weightedSquares-1)
	w.add(weightedSquares, weightedSquares+unroll-1)
	w.returnSum(weightedSums, "sum")
	w.returnSum(weightedSquares, "squares")
	finish()
	return name
}
