package main

import (
	"runtime"
	"runtime/debug"

	"github.com/screend/screend/internal/mapped"
)

// firstHeap has room for the contenders of a usual run.
const firstHeap = 64 << 20

// prepareHeap spares a short run the cost of growing its heap from nothing, which is a
// fifth of its time: the first collection waits for firstHeap bytes, which come in huge pages.
func prepareHeap() {
	const smallestGoal = 4 << 20 // the runtime's, at 100 percent
	usual := debug.SetGCPercent(-1)
	mapped.PreferHugePages(make([]byte, firstHeap))
	runtime.GC()
	debug.SetGCPercent(100 * firstHeap / smallestGoal)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
