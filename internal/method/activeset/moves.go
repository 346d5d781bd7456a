package activeset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/method/linalg"
)

// admit lets in the first offender that can enter.
func (s *solver) admit(offenders []candidate) bool {
	for _, c := range offenders {
		mix, entered := s.enter(c, 0)
		if !entered {
			_, entered = s.exchange(c, mix)
		}
		if entered {
			s.descend()
		}
		// If it is not active now, its excess is only rounding.
		if s.barred[c.column] = true; entered {
			return true
		}
	}
	return false
}

// enter makes a column active at the given size. If the active ones span it, it returns their mix instead.
func (s *solver) enter(c candidate, size float64) (mix []float64, entered bool) {
	remainder := s.Unit(c.column)
	coordinates := s.QR.Reduce(remainder)
	if !s.QR.Push(remainder, coordinates) {
		return s.QR.Solve(coordinates), false
	}
	s.Active, s.signs, s.Beta = append(s.Active, c.column), append(s.signs, c.sign), append(s.Beta, c.sign*size)
	return nil, true
}

// exchange brings in a column that is the given mix of the active ones. It takes
// over their share, leaving the fit as it is, until one of them reaches 0 and leaves.
func (s *solver) exchange(c candidate, mix []float64) (left candidate, ok bool) {
	leaving, reach := -1, math.Inf(1)
	for i, j := range s.Active {
		if rate := s.signs[i] * c.sign * mix[i]; rate > 2*linalg.Dependent {
			// Taking the first column among equals keeps exchanges at 0 from cycling (Bland's rule).
			if at := s.size(i) / rate; at < reach || at == reach && j < s.Active[leaving] {
				leaving, reach = i, at
			}
		}
	}
	if leaving < 0 {
		return candidate{}, false
	}
	floats.AddScaled(s.Beta, -c.sign*reach, mix)
	left = candidate{column: s.Active[leaving], sign: s.signs[leaving]}
	s.deactivate(leaving)
	s.enter(c, reach)
	return left, true
}

// size is an active coefficient's size, or 0 if that is only rounding.
func (s *solver) size(i int) float64 {
	if size := s.signs[i] * s.Beta[i]; size > s.tolerance(s.Active[i])/2 {
		return size
	}
	return 0
}

func (s *solver) deactivate(i int) {
	s.QR.Remove(i)
	s.Active, s.signs, s.Beta = slices.Delete(s.Active, i, i+1), slices.Delete(s.signs, i, i+1), slices.Delete(s.Beta, i, i+1)
}

// descend moves to the optimum for the active columns and their signs, dropping
// each column whose coefficient reaches 0 on the way.
func (s *solver) descend() {
	for {
		pull := make([]float64, len(s.Active))
		for i, j := range s.Active {
			pull[i] = s.signs[i] * s.Penalties[j]
		}
		fitted := s.QR.Coordinates(s.Y)
		floats.Sub(fitted, s.QR.SolveTransposed(pull))
		goal := s.QR.Solve(fitted)
		leaving, share := s.firstToVanish(goal)
		if leaving < 0 {
			s.settle(goal, fitted)
			return
		}
		for i := range s.Beta {
			s.Beta[i] += share * (goal[i] - s.Beta[i])
		}
		s.deactivate(leaving)
	}
}

// firstToVanish is the coefficient that first reaches 0 on the way to goal, or -1, and the share of the way.
func (s *solver) firstToVanish(goal []float64) (leaving int, share float64) {
	leaving, share = -1, math.Inf(1)
	for i, j := range s.Active {
		from, to := max(s.signs[i]*s.Beta[i], 0), s.signs[i]*goal[i]
		// A column that enters gets at least its excess, so half the tolerance cannot cycle.
		if to > s.tolerance(j)/2 {
			continue
		}
		at := 1.0
		if to < 0 {
			at = from / (from - to)
		}
		if at < share {
			leaving, share = i, at
		}
	}
	return leaving, share
}

func (s *solver) settle(beta, fitted []float64) {
	s.Beta, s.Residual = beta, slices.Clone(s.Y)
	s.QR.AddTo(s.Residual, -1, fitted)
	s.sizeR = linalg.Norm(s.Residual)
	clear(s.barred)
	for _, j := range s.Active {
		s.barred[j] = true
	}
}
