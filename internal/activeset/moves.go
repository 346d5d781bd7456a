package activeset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/linalg"
)

// admit lets in the first offender that can enter.
func (s *solver) admit(offenders []candidate) bool {
	for _, c := range offenders {
		remainder := s.Unit(c.column)
		coordinates := s.QR.Reduce(remainder)
		if s.QR.Push(remainder, coordinates) {
			s.activate(c, 0)
			return true
		}
		if s.exchange(c, s.QR.Solve(coordinates)) {
			return true
		}
		s.barred[c.column] = true
	}
	return false
}

// breakTie picks among equally good solutions as if each column's penalty were
// a hair above that of the one before. That keeps the selection event a polytope,
// and independent of the solver's path.
func (s *solver) breakTie(c candidate) bool {
	remainder := s.Unit(c.column)
	coordinates := s.QR.Reduce(remainder)
	if linalg.Norm(remainder) > linalg.Dependent {
		return false
	}
	mix := s.QR.Solve(coordinates)
	last, shrinks := c.column, false
	for i, j := range s.Active {
		if j > last && math.Abs(mix[i]) > linalg.Dependent {
			last, shrinks = j, s.signs[i]*c.sign*mix[i] > 0
		}
	}
	return shrinks && s.exchange(c, mix)
}

// exchange brings in a column that is the given mix of the active ones. It takes
// over their share, leaving the fit as it is, until one of them reaches 0.
func (s *solver) exchange(c candidate, mix []float64) bool {
	leaving, reach := -1, math.Inf(1)
	for i := range s.Active {
		if rate := s.signs[i] * c.sign * mix[i]; rate > 2*linalg.Dependent && s.signs[i]*s.Beta[i]/rate < reach {
			leaving, reach = i, s.signs[i]*s.Beta[i]/rate
		}
	}
	if leaving < 0 {
		return false
	}
	floats.AddScaled(s.Beta, -c.sign*reach, mix)
	s.deactivate(leaving)
	remainder := s.Unit(c.column)
	if s.QR.Push(remainder, s.QR.Reduce(remainder)) {
		s.activate(c, c.sign*reach)
	} else {
		s.descend()
		s.barred[c.column] = true
	}
	return true
}

// activate completes the entry of the column last pushed.
func (s *solver) activate(c candidate, beta float64) {
	s.Active, s.signs, s.Beta = append(s.Active, c.column), append(s.signs, c.sign), append(s.Beta, beta)
	s.descend()
	// One that left at once has an excess that is only rounding.
	s.barred[c.column] = true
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
