//go:build !linux

package mapped

// PreferHugePages is a hint that only Linux takes.
func PreferHugePages([]byte) {}
