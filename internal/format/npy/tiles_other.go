//go:build !amd64 || purego

package npy

func (transposition) vectorTiles() (rows, columns int) { return 0, 0 }
