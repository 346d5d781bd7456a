package method

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/kernel"
	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// Fit is the slopes that inference is for.
type Fit struct {
	Members []*topk.Contender
	// Targets has one for each member, and then the contrasts.
	Targets []Target
	// Basis is orthonormal, and spans the members. It is nil where each has a regression of its own.
	Basis [][]float64

	space *stream.Space
}

// Target is a sum of the members' slopes, in raw units. It is η'y for η = Spread·direction,
// and δ moves the response along that unit direction.
type Target struct {
	Terms  []Term // by member
	Spread float64
	// Coordinates is the direction in the fit's Basis, if it has one.
	Coordinates []float64
	// Contrast is its place among those asked for, unless it is a member's own slope.
	Contrast int

	direction []float64 // nil for a marginal slope, as thousands need not be held at once
}

// Term is a multiple of a member's slope.
type Term struct {
	Member int
	Weight float64
}

// Direction is a target's unit vector. The caller must not change it.
func (f *Fit) Direction(target int) []float64 {
	if direction := f.Targets[target].direction; direction != nil {
		return direction
	}
	return f.space.UnitColumn(f.Members[target])
}

func (f *Fit) directions() [][]float64 {
	all := make([][]float64, len(f.Targets))
	for j := range all {
		all[j] = f.Direction(j)
	}
	return all
}

// Along is an adjusted vector's product with each target's direction.
func (f *Fit) Along(v []float64) (products []float64, err error) {
	if f.Basis == nil {
		products, err = f.space.Dots(f.Members, v)
	}
	for _, target := range f.Targets[len(products):] {
		products = append(products, floats.Dot(target.direction, v))
	}
	return products, err
}

// newFit has each member's own slope, and the contrasts that it can give, as yet without directions.
func (s *Selection) newFit(t *Task, members []*topk.Contender) *Fit {
	f := &Fit{Members: members, space: t.Space}
	for i := range members {
		f.Targets = append(f.Targets, Target{Terms: []Term{{i, 1}}})
	}
	f.Targets = append(f.Targets, contrastTargets(t.Options.Contrast, members, &s.Warnings)...)
	return f
}

func (s *Selection) adopt(f *Fit) {
	s.Fit, s.Allowed = f, slices.Repeat([]polytope.Allowed{{Limits: polytope.Unbounded()}}, len(f.Targets))
}

// onUnitSlopes gives a target's factors for the slopes of the unit-norm members, over the largest of them.
func (f *Fit) onUnitSlopes(target Target) (factors []float64, largest float64) {
	factors = make([]float64, len(f.Members))
	for _, term := range target.Terms {
		factors[term.Member] = term.Weight / f.Members[term.Member].Print.Norm
		largest = max(largest, math.Abs(factors[term.Member]))
	}
	for _, term := range target.Terms {
		factors[term.Member] /= largest
	}
	return factors, largest
}

// fitTogether adopts the regression on all members, given their factorization: η = Q R⁻ᵀ factors.
func (s *Selection) fitTogether(t *Task, members []*topk.Contender, qr *linalg.QR) {
	f := s.newFit(t, members)
	f.Basis = qr.Q
	for j := range f.Targets {
		factors, unit := f.onUnitSlopes(f.Targets[j])
		eta := qr.SolveTransposed(factors)
		spread := linalg.Norm(eta)
		floats.Scale(1/spread, eta)
		f.Targets[j].Spread, f.Targets[j].Coordinates, f.Targets[j].direction = spread*unit, eta, make([]float64, t.Samples())
	}
	const batch = 96
	for targets := range slices.Chunk(f.Targets, batch) {
		// A direction has no part along the vectors of Q before its first member's.
		from := len(members)
		for _, target := range targets {
			from = min(from, target.Terms[0].Member)
		}
		var directions [][]float64
		var weights []float64
		for _, target := range targets {
			directions, weights = append(directions, target.direction), append(weights, target.Coordinates[from:]...)
		}
		kernel.Combine(directions, qr.Q[from:], weights)
	}
	for _, target := range f.Targets {
		t.Residual(target.direction) // near dependence magnifies what rounding left of Z
	}
	s.adopt(f)
	s.warnOfNearCopies(f)
}

// fitApart adopts each member's regression on its own.
func (s *Selection) fitApart(t *Task, members []*topk.Contender) {
	f := s.newFit(t, members)
	for j, member := range members {
		f.Targets[j].Spread = 1 / member.Print.Norm
	}
	contrasts := f.Targets[len(members):]
	f.Targets = f.Targets[:len(members)]
	for _, target := range contrasts {
		factors, unit := f.onUnitSlopes(target)
		eta := make([]float64, t.Samples())
		for _, term := range target.Terms {
			floats.AddScaled(eta, factors[term.Member], t.UnitColumn(members[term.Member]))
		}
		spread := linalg.Norm(eta)
		if spread <= linalg.Dependent {
			leaveOut(t.Options.Contrast[target.Contrast], &s.Warnings, "its slopes cancel whatever the response is")
			continue
		}
		floats.Scale(1/spread, eta)
		t.Residual(eta)
		target.Spread, target.direction = spread*unit, eta
		f.Targets = append(f.Targets, target)
	}
	s.adopt(f)
}

func (s *Selection) warnOfNearCopies(f *Fit) {
	// A variance inflation of 1e10 takes a rounded copy or sum.
	const nearlyDependent = 1e5
	var inflated []string
	for j, member := range f.Members {
		if f.Targets[j].Spread*member.Print.Norm > nearlyDependent {
			inflated = append(inflated, member.Name)
		}
	}
	if len(inflated) > 0 {
		s.Warnings.Add(fault.NearCopies, "These columns are copies or sums of each other but for rounding, so their separate slopes "+
			"mean little: %s. `exclude` one of them, or use `target=marginal`.", fault.Names(inflated))
	}
}
