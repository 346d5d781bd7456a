//go:build !purego

package kernel

import "testing"

func TestPrefetchingChangesNoSum(t *testing.T) {
	defer func(before bool) { prefersOneStream = before }(prefersOneStream)
	eachCase(t, func(a *arena, rows int) {
		for f := range formats {
			x, _ := numbers(a, f, rows, 0)
			v, shift := a.floats(rows), a.NormFloat64()
			keep := make([]bool, rows)
			for r := range keep {
				keep[r] = r%5 != 2
			}
			for _, keep := range [][]bool{nil, keep} {
				var one, four Moments
				prefersOneStream = true
				one.Scan(f, x, v, keep, shift)
				prefersOneStream = false
				if four.Scan(f, x, v, keep, shift); one != four {
					a.t.Fatalf("format %d, %d rows: %v and %v", f, rows, one, four)
				}
			}
		}
	})
}

func TestFamily(t *testing.T) {
	const zen3, turin, sapphireRapids = 0x00a00f11, 0x00b00f21, 0x000806f8
	for signature, want := range map[uint32]uint32{zen3: 0x19, turin: zen5, sapphireRapids: 6} {
		if got := family(signature); got != want {
			t.Errorf("%#x is of family %#x, want %#x", signature, got, want)
		}
	}
}
