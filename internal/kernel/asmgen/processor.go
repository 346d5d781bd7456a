package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that it reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that it reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

// signature asks for what x/sys/cpu does not report.
func signature() {
	TEXT("signature", NOSPLIT, "func() uint32")
	Doc("signature is the processor's family, model and stepping, as CPUID packs them.")
	MOVL(U32(1), reg.EAX)
	XORL(reg.ECX, reg.ECX)
	CPUID()
	Store(reg.EAX, ReturnIndex(0))
	RET()
}
