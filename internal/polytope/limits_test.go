package polytope

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func holds(lines []Line, loser Line, delta float64) bool {
	return !slices.ContainsFunc(lines, func(l Line) bool {
		return math.Abs(loser.Level+delta*loser.Slope) > l.Level+delta*l.Slope
	})
}

func TestLimitsEndWhereALoserMeetsTheFloor(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 5))
	for range 1000 {
		lines := make([]Line, 1+random.IntN(8))
		for i := range lines {
			lines[i] = Line{1 + random.Float64(), random.NormFloat64()}
		}
		floor := NewFloor(slices.Clone(lines))
		loser, other := Line{2*random.Float64() - 1, random.NormFloat64()}, Line{2*random.Float64() - 1, random.NormFloat64()}
		limits := Unbounded().Under(floor, loser, 1)
		for _, end := range []float64{limits.Lower, limits.Upper} {
			inside, finite := max(-1e9, min(1e9, 0.999999*end)), !math.IsInf(end, 0)
			if !holds(lines, loser, inside) || finite && holds(lines, loser, 1.000001*end) {
				t.Fatalf("%v under %v: limits %v", loser, lines, limits)
			}
		}
		gate := floor.Gate(limits)
		if unchanged := limits.Under(floor, other, 1) == limits; gate.Passes(other) != unchanged {
			t.Fatalf("the gate at %v misjudges %v under %v", limits, other, lines)
		}
		if norm := math.Abs(other.Slope); math.Abs(other.Level) < gate.Clearance(norm) && !gate.Passes(other) {
			t.Fatalf("%v is within the clearance but fails", other)
		}
	}
}

func TestRoundingMakesNeitherAGapNorASlope(t *testing.T) {
	floor := Floor{{Level: 3, Slope: 1}}
	if got := Unbounded().Under(floor, Line{3 - 1e-12, 0.5}, 1); got.Lower != 0 {
		t.Errorf("a tie gave %v", got)
	}
	if got := Unbounded().Under(floor, Line{3, 1 + 1e-13}, 1); !math.IsInf(got.Upper, 1) || got.Lower == 0 {
		t.Errorf("a copy of the winner gave %v", got)
	}
}
