//go:build !amd64 || purego

package kernel

func runnable() []*loops { return []*loops{&portable} }
