package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that it reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that it reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

const (
	tileSignature = "func(cells []float64, stride int, a [][]float64, aFrom int, b [][]float64, bFrom, rows int, ahead, step uintptr)"
	sliceHeader   = 24
)

// tile is a few columns a against a few vectors b. The first registers hold a
// piece of one column and of each vector, and the rest one cell each.
type tile struct {
	width
	a, b int
}

func (t tile) cell(i, j int) int { return 1 + t.vectors + i*t.b + j }

// pointers loads the address of element from of each of the first count slices.
func pointers(slices, from string, count int) []reg.Register {
	headers, offset := base(slices), integer(from)
	SHLQ(U8(3), offset)
	list := make([]reg.Register, count)
	for i := range list {
		list[i] = GP64()
		MOVQ(Mem{Base: headers, Disp: i * sliceHeader}, list[i])
		ADDQ(offset, list[i])
	}
	return list
}

// mover moves between memory and a register: all lanes, or the first alone.
type mover struct {
	move     func(from, to Op)
	register func(int) reg.Register
}

// sweep loads each piece of rows of b, then of each column in turn into
// register 0, and calls visit. The last rows go one at a time, in lane 0.
func (t tile) sweep(visit func(i int, store func())) {
	a, b := pointers("a", "aFrom", t.a), pointers("b", "bFrom", t.b)
	row, rows := counter(), integer("rows")
	piece := func(m mover) {
		for j := range b {
			m.move(at(b[j], row, 8, 0), m.register(1+j))
		}
		for i := range a {
			m.move(at(a[i], row, 8, 0), m.register(0))
			visit(i, func() { m.move(m.register(0), at(a[i], row, 8, 0)) })
		}
	}
	ahead, step := integer("ahead"), integer("step")
	loop("whole", row, rows, t.lanes, func() {
		PREFETCHT1(Mem{Base: ahead})
		ADDQ(step, ahead)
		piece(mover{func(from, to Op) { VMOVUPD(from, to) }, t.vec})
	})
	loop("tail", row, rows, 1, func() {
		piece(mover{func(from, to Op) { VMOVSD(from, to) }, xmm})
	})
}

// eachRowOfCells calls visit with the address of the cells of each column.
func (t tile) eachRowOfCells(visit func(i int, cells Mem)) {
	cells, stride := base("cells"), integer("stride")
	for i := range t.a {
		if i > 0 {
			LEAQ(at(cells, stride, 8, 0), cells)
		}
		visit(i, Mem{Base: cells})
	}
}

func (w width) dots(columns, vectors int) string {
	name := w.begin(fmt.Sprintf("dots%dx%d", columns, vectors), tileSignature,
		"is cells[i*stride+j] += a[i][aFrom+r] * b[j][bFrom+r].")
	t := tile{w, columns, vectors}
	w.zero(t.cell(0, 0), t.cell(columns-1, vectors-1))
	t.sweep(func(i int, _ func()) {
		for j := range vectors {
			VFMADD231PD(w.vec(0), w.vec(1+j), w.vec(t.cell(i, j)))
		}
	})
	t.eachRowOfCells(func(i int, cells Mem) {
		for j := 0; j+1 < vectors; j += 2 {
			w.fold(t.cell(i, j), t.cell(i, j+1))
			VADDPD(cells.Offset(8*j), xmm(0), xmm(0))
			VMOVUPD(xmm(0), cells.Offset(8*j))
		}
		if j := vectors - 1; j%2 == 0 {
			w.fold(t.cell(i, j), t.cell(i, j))
			VADDSD(cells.Offset(8*j), xmm(0), xmm(0))
			VMOVSD(xmm(0), cells.Offset(8*j))
		}
	})
	finish()
	return name
}

func (w width) combine(columns, vectors int) string {
	name := w.begin(fmt.Sprintf("combine%dx%d", columns, vectors), tileSignature,
		"is a[i][aFrom+r] += cells[i*stride+j] * b[j][bFrom+r].")
	t := tile{w, columns, vectors}
	t.eachRowOfCells(func(i int, cells Mem) {
		for j := range vectors {
			VBROADCASTSD(cells.Offset(8*j), w.vec(t.cell(i, j)))
		}
	})
	t.sweep(func(i int, store func()) {
		for j := range vectors {
			VFMADD231PD(w.vec(t.cell(i, j)), w.vec(1+j), w.vec(0))
		}
		store()
	})
	finish()
	return name
}
