package main

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/screend/screend/internal/format/mapped"
)

// firstHeap has room for the contenders of a usual run.
const firstHeap = 64 << 20

// prepareHeap spares a short run the cost of growing its heap from nothing, which is a
// fifth of its time: the first collection waits for firstHeap bytes, which come in huge pages.
func prepareHeap() {
	const smallestGoal = 4 << 20 // the runtime's, at 100 percent
	later := debug.SetGCPercent(-1)
	if os.Getenv("GOGC") == "" {
		later = 40 // the heap is mostly columns, which cost nothing to trace
	}
	mapped.PreferHugePages(make([]byte, firstHeap))
	runtime.GC()
	debug.SetGCPercent(100 * firstHeap / smallestGoal)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, later)
}
