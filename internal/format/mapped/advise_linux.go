package mapped

import (
	"runtime"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// advise has a cold file read ahead in huge pages, which later passes map at one fault each.
func advise(region []byte) { _ = unix.Madvise(region, unix.MADV_HUGEPAGE) }

// PreferHugePages asks that memory which is not yet touched come in huge pages. It is only a hint.
func PreferHugePages(memory []byte) { advise(memory) }

// SmallPages reports whether the page cache holds the file near offset in small pages, as most file
// systems do before Linux 6.16. Mapping those costs more than copying them through the processor's cache.
func (f *File) SmallPages(offset int64) (small bool) {
	const touches = 4
	offset = offset / hugePage * hugePage
	if offset+2*hugePage > f.Size() {
		return false
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	// A file that cannot be viewed fails again, and is reported, when it is read.
	_ = f.View(offset, 2*hugePage, func(window []byte) error {
		var before, after unix.Rusage
		_ = unix.Getrusage(unix.RUSAGE_THREAD, &before)
		for i := range touches {
			atomic.LoadUint32((*uint32)(unsafe.Pointer(&window[i*hugePage/touches]))) // a load that the compiler keeps
		}
		_ = unix.Getrusage(unix.RUSAGE_THREAD, &after)
		small = after.Minflt-before.Minflt >= touches
		return nil
	})
	return small
}
