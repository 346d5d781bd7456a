package noise

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// The first outputs of SplitMix64 from state 0 are published with the generator.
func TestStreamIsSplitMix64(t *testing.T) {
	var s Stream
	for _, want := range []uint64{0xe220a8397b1dcdaf, 0x6e789e6aa1b965f4, 0x06c45d188009454f} {
		if got := s.Next(); got != want {
			t.Fatalf("got %#x, want %#x", got, want)
		}
	}
}

// Users publish seeds, so these bits are a promise.
func TestASeedAlwaysGivesTheSameBits(t *testing.T) {
	var hash uint64
	for _, v := range Normal(1, 100_000) {
		hash = Mix(hash ^ math.Float64bits(v))
	}
	if hash != 0xcc605b5f355cabcd {
		t.Errorf("the normals of seed 1 hash to %#x", hash)
	}
	if got := Shuffle(2012, 8); !slices.Equal(got, []int{2, 3, 0, 1, 4, 7, 5, 6}) {
		t.Errorf("the shuffle is %v", got)
	}
	if !slices.Equal(Normal(7, 5), Normal(7, 8)[:5]) {
		t.Error("asking for more normals changed the first ones")
	}
}

func TestNormalsAreNormal(t *testing.T) {
	values := Normal(3, 50_000)
	slices.Sort(values)
	for i, v := range values {
		// The Kolmogorov-Smirnov bound at the 0.1% level.
		if gap := math.Abs(distuv.UnitNormal.CDF(v) - float64(i)/50_000); gap > 1.95/math.Sqrt(50_000) {
			t.Fatalf("the CDF is off by %g at %g", gap, v)
		}
	}
}

func TestLogMatchesTheLibrary(t *testing.T) {
	for x := 1e-32; x < 1; x *= 1.01 {
		if got, want := log(x), math.Log(x); math.Abs(got-want) > 1e-15*math.Abs(want) {
			t.Fatalf("log(%g) = %g, want %g", x, got, want)
		}
	}
}
