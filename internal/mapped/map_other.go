//go:build !unix

package mapped

func (*File) mapRegion(int64, int) (region []byte, skip int, ok bool) { return nil, 0, false }

func unmap([]byte) {}
