// Package heap tunes Go's collector for a process that mostly holds columns.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/screend/screend/internal/format/mapped"
)

// CollectSooner keeps garbage small, which is cheap as columns cost nothing to trace. GOGC outranks it.
func CollectSooner() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(40)
	}
}

// Prepare spares a short run the cost of growing its heap from nothing, which is a fifth of its
// time: the first collection waits for a usual run's contenders, which come in huge pages.
func Prepare() {
	const (
		firstHeap    = 64 << 20
		smallestGoal = 4 << 20 // the runtime's, at 100 percent
	)
	later := debug.SetGCPercent(-1)
	mapped.PreferHugePages(make([]byte, firstHeap))
	runtime.GC()
	debug.SetGCPercent(100 * firstHeap / smallestGoal)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, later)
}
