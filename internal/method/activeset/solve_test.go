package activeset

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

type dense [][]float64

func (x dense) Unit(j int) []float64 { return slices.Clone(x[j]) }

func (x dense) Dots(which []int, v []float64) (dots []float64, _ error) {
	for _, j := range which {
		dots = append(dots, floats.Dot(x[j], v))
	}
	return dots, nil
}

// randomProblem has columns that share a factor, so that some must leave the active set again.
func randomProblem(seed, samples, columns int, penalty float64) (Problem, dense) {
	rng := rand.New(rand.NewPCG(uint64(seed), 3))
	draw := func() (v []float64) {
		for range samples {
			v = append(v, rng.NormFloat64())
		}
		return v
	}
	var x dense
	for factor := draw(); len(x) < columns; {
		column := draw()
		floats.AddScaled(column, rng.NormFloat64(), factor)
		x = append(x, floats.ScaleTo(column, 1/floats.Norm(column, 2), column))
	}
	return Problem{Columns: x, Y: draw(), Penalties: slices.Repeat([]float64{penalty}, columns), MaxActive: samples}, x
}

// descend is coordinate descent, which approaches the solution by other means.
func descend(p Problem, x dense) []float64 {
	beta, residual := make([]float64, len(x)), slices.Clone(p.Y)
	for moved := 1.0; moved > 1e-12; {
		moved = 0
		for j, column := range x {
			alone := beta[j] + floats.Dot(column, residual)
			if p.NonNegative {
				alone = max(alone, 0)
			}
			step := math.Copysign(max(0, math.Abs(alone)-p.Penalties[j]), alone) - beta[j]
			floats.AddScaled(residual, -step, column)
			beta[j], moved = beta[j]+step, max(moved, math.Abs(step))
		}
	}
	return beta
}

func TestSolutionIsTheLimitOfCoordinateDescent(t *testing.T) {
	for seed := range 30 {
		p, x := randomProblem(seed, 25, 40, 0.4)
		if seed%2 == 0 {
			p, x = randomProblem(seed, 25, 15, 0)
			p.NonNegative = true
		}
		solution, err := Solve(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		got := make([]float64, len(x))
		for i, j := range solution.Active {
			got[j] = solution.Beta[i]
		}
		if want := descend(p, x); !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestTheFirstOfTwoCopiesIsActive(t *testing.T) {
	p, x := randomProblem(1, 20, 6, 0.1)
	p.Columns, p.Penalties = slices.Concat(x, x), slices.Repeat(p.Penalties, 2)
	if solution, err := Solve(t.Context(), p); err != nil || slices.Max(solution.Active) >= len(x) {
		t.Errorf("active %v, error %v", solution.Active, err)
	}
}

func TestRefusals(t *testing.T) {
	p, _ := randomProblem(2, 10, 200, 0)
	p.NonNegative, p.RefuseExactFit = true, true
	if _, err := Solve(t.Context(), p); !errors.Is(err, ErrExactFit) {
		t.Errorf("far more columns than samples give %v", err)
	}
	p.MaxActive = 2
	if _, err := Solve(t.Context(), p); !errors.Is(err, ErrTooMany) {
		t.Errorf("room for two gives %v", err)
	}
}
