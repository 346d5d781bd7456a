//go:build !unix

package kernel

import "testing"

// fenced has no guard pages here; the sentinels still apply.
func fenced(_ *testing.T, size int) []byte { return make([]byte, size) }
