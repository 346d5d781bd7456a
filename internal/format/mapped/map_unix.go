//go:build unix

package mapped

import (
	"os"

	"golang.org/x/sys/unix"
)

// InPlace says whether a view of a file can cost no copy.
const InPlace = true

// hugePage is the largest folio of the page cache. One fault maps all of it, but
// only into a region that covers it whole.
const hugePage = 2 << 20

// mapRegion maps a region in which the wanted bytes start at skip.
func (f *File) mapRegion(offset int64, length int) (region []byte, skip int, ok bool) {
	unit := int64(os.Getpagesize())
	if length >= 2*hugePage {
		unit = hugePage
	}
	start := offset / unit * unit
	end := (offset + int64(length) + unit - 1) / unit * unit
	region, err := unix.Mmap(int(f.file.Fd()), start, int(end-start), unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return nil, 0, false
	}
	advise(region)
	return region, int(offset - start), true
}

// Unmapping, unlike MADV_DONTNEED, also frees the page tables, which are 2 GB for a terabyte.
func unmap(region []byte) { _ = unix.Munmap(region) }

// Scratch returns a large buffer, which must not be used after release. It lies outside
// Go's heap, where it would let as much garbage again pile up.
func Scratch(size int) (buffer []byte, release func()) {
	buffer, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return make([]byte, size), func() {}
	}
	advise(buffer)
	return buffer, func() { unmap(buffer) }
}
