package mapped

import "golang.org/x/sys/unix"

// advise has a cold file read ahead in huge pages, which later passes map at one fault each.
func advise(region []byte) { _ = unix.Madvise(region, unix.MADV_HUGEPAGE) }
