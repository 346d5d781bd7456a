//go:build unix && !linux

package mapped

import "golang.org/x/sys/unix"

func advise(region []byte) { _ = unix.Madvise(region, unix.MADV_SEQUENTIAL) }
