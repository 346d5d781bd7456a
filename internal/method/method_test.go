package method

import (
	"math"
	"slices"
	"strings"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
	"github.com/screend/screend/internal/wire"
)

// response is each column's score, as the matrix is the identity.
var response = []float64{0.5, -4, 3, 5, -1, 2, 0.1, -0.2}

// selectFromIdentity takes a method through its passes, keeping so few contenders that it needs them all.
func selectFromIdentity(t *testing.T, e *Entry, o *pb.Options) (*Fit, *Selection) {
	t.Helper()
	n := len(response)
	identity := make([]float64, n*n)
	for i := range n {
		identity[i*n+i] = 1
	}
	design, _ := adjust.NewDesign(slices.Repeat([]bool{true}, n), false, nil, nil)
	task := &Task{
		Space: stream.NewSpace(design, topk.Likeness{Sign: e.Signed}, block.Float64), Options: o, Response: response, Sigma: 1, Columns: int64(n),
		Room: e.Room(Size{Samples: n, ColumnBytes: 8 * n, Freedom: n, K: int(o.GetK()), Contenders: 3}),
	}
	answer := func(q *stream.Query) *stream.Summary {
		q.Space = task.Space
		scan := stream.NewScan(q.Seal(), nil)
		if err := scan.Add(&block.Block{Columns: int32(n), Encoding: block.Float64, Data: block.Bytes(identity)}); err != nil {
			t.Fatal(err)
		}
		return scan.Summary()
	}
	first := answer(&stream.Query{Vectors: [][]float64{response}, Lead: 1, Rankings: []stream.Ranking{e.Ask(task)}})
	s, err := e.Select(t.Context(), task, first.Boards[0])
	var fit *Fit
	for ; err == nil; s, err = e.Refine(t.Context(), task, s, answer(s.Query)) {
		if s.Fit != nil {
			fit = s.Fit
		}
		if s.Query == nil {
			return fit, s
		}
	}
	t.Fatal(err)
	return nil, nil
}

// On orthonormal columns, each method's allowed scores can be written down.
func TestEveryMethodOnOrthonormalColumns(t *testing.T) {
	inf, three := math.Inf(1), new(int32(3))
	type scores struct{ lower, upper, mirror float64 }
	cases := map[string]struct {
		options *pb.Options
		want    map[int64]scores
	}{
		"`method=screen`":       {&pb.Options{K: three}, map[int64]scores{1: {-inf, -2, 0}, 2: {2, inf, 0}, 3: {2, inf, 0}}},
		"`method=screen-lasso`": {&pb.Options{K: three, Lambda: new(3.5)}, map[int64]scores{1: {-inf, -3.5, 0}, 3: {3.5, inf, 0}}},
		"`method=screen-nnls`":  {&pb.Options{K: three}, map[int64]scores{2: {2, inf, 0}, 3: {2, inf, 0}}},
		"`method=omp`":          {&pb.Options{K: three}, map[int64]scores{3: {4, inf, 0}, 1: {-5, -3, 0}, 2: {2, 4, 0}}},
		"`method=lasso`":        {&pb.Options{Lambda: new(1.5)}, map[int64]scores{1: {-inf, -1.5, 0}, 2: {1.5, inf, 0}, 3: {1.5, inf, 0}, 5: {1.5, inf, 0}}},
		"`method=nnls`":         {&pb.Options{}, map[int64]scores{0: {0, inf, 0}, 2: {0, inf, 0}, 3: {0, inf, 0}, 5: {0, inf, 0}, 6: {0, inf, 0}}},
		"`condition=column`":    {&pb.Options{K: three}, map[int64]scores{1: {-inf, -2, 2}, 2: {2, inf, -2}, 3: {2, inf, -2}}},
		"`threshold`":           {&pb.Options{Threshold: new(math.Erfc(3.5 / math.Sqrt2))}, map[int64]scores{1: {-inf, -3.5, 3.5}, 3: {3.5, inf, -3.5}}},
	}
	near := func(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-9 }
	for _, e := range Table {
		c, ok := cases[e.Name]
		if !ok {
			t.Fatalf("%s has no case", e.Name)
		}
		fit, s := selectFromIdentity(t, &e, c.options)
		if len(fit.Members) != len(c.want) {
			t.Fatalf("%s selected %v", e.Name, names(fit.Members))
		}
		for j, member := range fit.Members {
			allowed, score, want := s.Allowed[j], response[member.Index], c.want[member.Index]
			if !near(score+allowed.Lower, want.lower) || !near(score+allowed.Upper, want.upper) ||
				(allowed.Mirror == 0) != (want.mirror == 0) || want.mirror != 0 && !near(score+allowed.Mirror, want.mirror) {
				t.Errorf("%s lets the score %v move by %+v, want %+v", e.Name, score, allowed, want)
			}
		}
	}
}

func TestADifferenceOfTwoSlopesEndsWhereEitherWouldLose(t *testing.T) {
	difference := &pb.Contrast{Terms: []*pb.ContrastTerm{{Column: "x3", Weight: 1}, {Column: "x2", Weight: -1}}}
	fit, s := selectFromIdentity(t, Lookup(pb.Method_METHOD_SCREEN, 0), &pb.Options{K: new(int32(3)), Contrast: []*pb.Contrast{difference}})
	want := polytope.Limits{Lower: -3 * math.Sqrt2, Upper: math.Sqrt2}
	if got := s.Allowed[3]; math.Abs(got.Lower-want.Lower)+math.Abs(got.Upper-want.Upper)+math.Abs(fit.Targets[3].Spread-math.Sqrt2) > 1e-12 {
		t.Errorf("got %+v with spread %v, want %+v", got, fit.Targets[3].Spread, want)
	}
	if name := ContrastName(difference); name != "x3=1,x2=-1" {
		t.Errorf("it is named %q", name)
	}
}

func TestTheTableHasEveryMethodOfTheAPI(t *testing.T) {
	for number := range pb.Method_name {
		if e := Lookup(pb.Method(number), 0); e == nil || strings.Trim(e.Name, "`") != "method="+wire.Word(pb.Method(number)) {
			t.Errorf("%v has the entry %+v", pb.Method(number), e)
		}
	}
}
