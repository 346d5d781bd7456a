package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func requireFactors(t *testing.T, f *QR, columns [][]float64) {
	t.Helper()
	for j, column := range columns {
		rebuilt := make([]float64, len(column))
		for i, r := range f.R[j] {
			floats.AddScaled(rebuilt, r, f.Q[i])
			if dot := floats.Dot(f.Q[i], f.Q[j]); i < j && math.Abs(dot) > 1e-13 {
				t.Fatalf("Q[%d]'Q[%d] = %g", i, j, dot)
			}
		}
		if gap := floats.Distance(rebuilt, column, 2); gap > 1e-13 {
			t.Fatalf("column %d is off by %g", j, gap)
		}
	}
}

func TestNearlyParallelColumnsAcrossPanels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const samples, count, copied = 150, 2*panelWidth + 5, panelWidth + 3
	columns := make([][]float64, count)
	for j := range columns {
		columns[j] = make([]float64, samples)
		for i := range samples {
			columns[j][i] = math.Sin(float64(i*(1+j/panelWidth))) + 1e-6*random.NormFloat64()
		}
		if j == copied {
			floats.AddTo(columns[j], columns[1], columns[j-1])
		}
		floats.Scale(1/Norm(columns[j]), columns[j])
	}
	var f QR
	kept, err := f.Extend(t.Context(), count, func(j int) []float64 { return slices.Clone(columns[j]) })
	if err != nil || len(kept) != count-1 || slices.Contains(kept, copied) {
		t.Fatalf("kept %v, %v", kept, err)
	}
	columns = slices.Delete(columns, copied, copied+1)
	requireFactors(t, &f, columns)
	for _, j := range []int{len(columns) - 1, 0, 40} {
		f.Remove(j)
		columns = slices.Delete(columns, j, j+1)
		requireFactors(t, &f, columns)
	}
}

func TestSolves(t *testing.T) {
	f := QR{R: [][]float64{{2}, {1, 4}}}
	if got := f.Solve([]float64{4, 8}); !slices.Equal(got, []float64{1, 2}) {
		t.Errorf("Solve gave %v", got)
	}
	if got := f.SolveTransposed([]float64{2, 9}); !slices.Equal(got, []float64{1, 2}) {
		t.Errorf("SolveTransposed gave %v", got)
	}
}
