package mapped

import "golang.org/x/sys/unix"

// advise has a cold file read ahead in huge pages, which later passes map at one fault each.
func advise(region []byte) { _ = unix.Madvise(region, unix.MADV_HUGEPAGE) }

// PreferHugePages asks that memory which is not yet touched come in huge pages. It is only a hint.
func PreferHugePages(memory []byte) { advise(memory) }
