package activeset

import (
	"context"
	"math"
	"slices"

	"github.com/screend/screend/internal/method/linalg"
)

// breakTies picks among equally good solutions, as if each column's penalty were raised by a hair
// that dwarfs the hairs of all earlier columns. That keeps the selection event a polytope, and
// independent of the solver's path. All such solutions have one fit, so this is the simplex method
// on the active columns and those that just meet their condition.
func (s *solver) breakTies(ctx context.Context, tied []candidate) error {
	if len(tied) == 0 {
		return nil
	}
	for range s.maxSteps() {
		if err := ctx.Err(); err != nil {
			return err
		}
		var moved bool
		if tied, moved = s.pivot(tied); moved {
			continue
		}
		for i := len(s.Active) - 1; i >= 0; i-- {
			if s.size(i) == 0 {
				s.deactivate(i)
			}
		}
		s.descend()
		return nil
	}
	return ErrNotOptimal
}

// pivot makes the first move that it can, and returns the tied columns that are then inactive.
func (s *solver) pivot(tied []candidate) ([]candidate, bool) {
	slices.SortFunc(tied, func(a, b candidate) int { return a.column - b.column })
	for i, c := range tied {
		mix, entered := s.enter(c, 0)
		if entered {
			return slices.Delete(tied, i, i+1), true
		}
		if !s.shrinksTheLast(c, mix) {
			continue
		}
		if left, ok := s.exchange(c, mix); ok {
			tied[i] = left
			return tied, true
		}
	}
	return tied, false
}

// shrinksTheLast reports whether bringing c in would shrink the last of the columns that it affects.
func (s *solver) shrinksTheLast(c candidate, mix []float64) bool {
	last, shrinks := c.column, false
	for i, j := range s.Active {
		if j > last && math.Abs(mix[i]) > 2*linalg.Dependent {
			last, shrinks = j, s.signs[i]*c.sign*mix[i] > 0
		}
	}
	return shrinks
}
