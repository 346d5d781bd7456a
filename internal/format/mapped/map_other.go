//go:build !unix

package mapped

// InPlace says whether a view of a file can cost no copy.
const InPlace = false

func (*File) mapRegion(int64, int) (region []byte, skip int, ok bool) { return nil, 0, false }

func unmap([]byte) {}

// Scratch returns a large buffer, which must not be used after release.
func Scratch(size int) (buffer []byte, release func()) { return make([]byte, size), func() {} }
