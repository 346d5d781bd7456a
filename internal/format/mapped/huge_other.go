//go:build !linux

package mapped

// PreferHugePages is a hint that only Linux takes.
func PreferHugePages([]byte) {}

// SmallPages is known only on Linux.
func (*File) SmallPages(int64) bool { return false }
