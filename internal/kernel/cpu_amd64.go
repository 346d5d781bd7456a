//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// runnable lists the sets that this processor can run, fastest first.
func runnable() []*loops {
	x := &cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasFMA:
		return []*loops{&portable}
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512BW && x.HasAVX512VL:
		return []*loops{&avx512, &avx2, &portable}
	default:
		return []*loops{&avx2, &portable}
	}
}
