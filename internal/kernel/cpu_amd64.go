//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// prefersOneStream picks how the scans prefetch, and changes no result. Zen 5 reads
// one stream a fifth faster than four, and Zen 3 four a fifth faster than one. Later
// families, which are all AMD's so far, are taken to be like Zen 5.
var prefersOneStream = family(signature()) >= zen5

const zen5 = 0x1a

func family(signature uint32) uint32 { return signature>>8&0xf + signature>>20&0xff }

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
