package reference

import (
	"fmt"
	"math"
	"slices"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
)

// tolerance is relative to a standard error plus the distance from the estimate.
const tolerance = 1e-6

// matchDense checks the engine against the dense answer, and returns both. The
// result is nil where the engine rightly refused.
func matchDense(t *testing.T, p problem) (*pb.Result, *answer) {
	t.Helper()
	want := solveDense(p)
	got, err := p.try()
	switch {
	case want.fitsExactly():
		if fault.ReasonOf(err) != fault.NoAnswer {
			t.Fatalf("%v: NNLS fits exactly, but the error is %v", p, err)
		}
	case err != nil:
		t.Fatalf("%v: %v", p, err)
	default:
		requireSame(t, p, got, want.Result)
		checkOrderAndPasses(t, p, got, want)
	}
	return got, want
}

func checkOrderAndPasses(t *testing.T, p problem, got *pb.Result, want *answer) {
	t.Helper()
	if got.Method == omp {
		picks := slices.DeleteFunc(pick(want.index, want.event.chosen), func(j int) bool { return want.etas[int64(j)] == nil })
		if !slices.Equal(indices(got), picks) {
			t.Fatalf("%v: order %v, want %v", p, indices(got), picks)
		}
	}
	for i := 1; got.Method != omp && i < len(got.Coefficients); i++ {
		if earlier, later := got.Coefficients[i-1].Score, got.Coefficients[i].Score; math.Abs(later) > math.Abs(earlier)*(1+2*tiedWithin)+1e-12 {
			t.Fatalf("%v: score %v comes before %v", p, earlier, later)
		}
	}
	most := 2
	if got.Method == omp {
		most = want.k + 1
	}
	if p.options.Randomize != nil && p.options.Sigma == nil {
		most++
	}
	if takesK(got.Method) && int(got.Passes) > most {
		t.Fatalf("%v: %d passes, want at most %d", p, got.Passes, most)
	}
}

func indices(r *pb.Result) (selected []int) {
	for _, c := range r.Coefficients {
		selected = append(selected, int(c.Index))
	}
	return selected
}

func selection(r *pb.Result) []int { return slices.Sorted(slices.Values(indices(r))) }

func coefficient(r *pb.Result, index int64) *pb.Coefficient {
	return r.Coefficients[slices.Index(indices(r), int(index))]
}

func isTie(c *pb.Coefficient) bool { return c.AdjustedEstimate == nil }

func requireSame(t *testing.T, p problem, got, want *pb.Result) {
	t.Helper()
	counts := func(r *pb.Result) string {
		return fmt.Sprintf("n %d, p %d, exact %v, dropped %d, imputed %d, constant %d, selected %v",
			r.N, r.P, r.Exact, r.DroppedSamples, r.ImputedCells, r.ConstantColumns, selection(r))
	}
	if counts(got) != counts(want) {
		t.Fatalf("%v:\n got %s\nwant %s", p, counts(got), counts(want))
	}
	if !near(got.Sigma, want.Sigma, 1e-8*want.Sigma) || !near(got.GetLambda(), want.GetLambda(), 1e-8*want.GetLambda()) {
		t.Fatalf("%v: sigma %v and lambda %v, want %v and %v", p, got.Sigma, got.GetLambda(), want.Sigma, want.GetLambda())
	}
	for _, w := range want.Coefficients {
		g := coefficient(got, w.Index)
		if field := firstDifference(g, w, want.Sigma); field != "" {
			t.Fatalf("%v: %s differs:\n got %v\nwant %v", p, field, g, w)
		}
	}
}

func near(got, want, within float64) bool {
	return got == want || !math.IsInf(want, 0) && math.Abs(got-want) <= within
}

func firstDifference(got, want *pb.Coefficient, sigma float64) string {
	slope := func(g, w float64) bool { return near(g, w, tolerance*(want.StdError+math.Abs(w-want.Estimate))) }
	// The error of a p-value's log grows with that log, as z squared does.
	probability := func(g, w float64) bool { return near(g, w, tolerance*w*(1-math.Log(w+1e-300))+1e-300) }
	for _, field := range []struct {
		name string
		same bool
	}{
		{"score", near(got.Score, want.Score, tolerance*(sigma+math.Abs(want.Score)))},
		{"estimate", slope(got.Estimate, want.Estimate) && slope(got.GetRandomizedEstimate(), want.GetRandomizedEstimate())},
		{"std_error", near(got.StdError, want.StdError, tolerance*want.StdError)},
		{"a limit", slope(got.VLower, want.VLower) && slope(got.VUpper, want.VUpper)},
		{"the mirror", (got.VMirror == nil) == (want.VMirror == nil) && slope(got.GetVMirror(), want.GetVMirror())},
		{"the interval", slope(got.CiLower, want.CiLower) && slope(got.CiUpper, want.CiUpper)},
		{"p_value", probability(got.PValue, want.PValue)},
		{"adjusted_estimate", isTie(got) == isTie(want) && slope(got.GetAdjustedEstimate(), want.GetAdjustedEstimate())},
		{"the z test", slope(got.NaiveLower, want.NaiveLower) && slope(got.NaiveUpper, want.NaiveUpper) && probability(got.NaivePValue, want.NaivePValue)},
		{"the duplicates", got.DuplicateCount == want.DuplicateCount &&
			slices.EqualFunc(got.Duplicates, want.Duplicates, func(g, w *pb.ColumnLabel) bool { return g.Index == w.Index })},
	} {
		if !field.same {
			return field.name
		}
	}
	return ""
}
