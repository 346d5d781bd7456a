package plot

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"

	pb "github.com/screend/screend/gen/screend/v1"
)

func hitsOn(chromosomes ...string) *pb.Result {
	r := resultOf(len(chromosomes), sameUnits)
	r.Threshold, r.Sigma = new(5e-8), 2
	for i, c := range r.Coefficients {
		c.Score, c.Variant = 12+float64(i%90), &pb.Variant{Chromosome: chromosomes[i], Position: int64(1000 * i)}
	}
	return r
}

func genomeOf(t *testing.T, r *pb.Result) *genome {
	t.Helper()
	letters, err := newLettering(format{})
	if err != nil {
		t.Fatal(err)
	}
	return newGenome(r, letters, vg.Rectangle{Max: vg.Point{X: 600, Y: genomeHeight}})
}

func TestChromosomesComeInNaturalOrder(t *testing.T) {
	var got []string
	for _, on := range chromosomesOf(hitsOn(strings.Fields("scaffold_10 MT chr10 chrY 2 1_random X scaffold_9 Chr2 2L chr1 XY chr")...).Coefficients) {
		got = append(got, fmt.Sprint(on.name, ":", len(on.hits)))
	}
	if want := "1:1 2:2 2L:1 10:1 X:1 Y:1 XY:1 MT:1 1_random:1 chr:1 scaffold_9:1 scaffold_10:1"; strings.Join(got, " ") != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestEveryHitIsOnItsChromosomeAboveTheThreshold(t *testing.T) {
	for _, contigs := range []int{1, 25, 3000} {
		var names []string
		for i := range 3000 {
			names = append(names, fmt.Sprint(i%contigs+1))
		}
		g := genomeOf(t, hitsOn(names...))
		var canvas recorder.Canvas
		g.draw(&canvas)
		edges, dots := g.edges(), 0
		for _, action := range canvas.Actions {
			if f, ok := action.(*recorder.Fill); ok && f.Path[1].Type == vg.ArcComp {
				at, on := f.Path[1].Pos, dots/(len(names)/contigs)
				if dots++; !(edges[on] < at.X && at.X < edges[on+1] && g.y(g.threshold()) < at.Y && at.Y < g.panel.Max.Y) {
					t.Fatalf("of %d contigs, a hit on number %d is at %v", contigs, on, at)
				}
			}
		}
		if dots != len(names) {
			t.Errorf("%d hits are drawn", dots)
		}
	}
}

// The values are R's -(pnorm(-z, log.p = TRUE) + log(2)) / log(10).
func TestHeightsOutlastUnderflow(t *testing.T) {
	g := genomeOf(t, hitsOn("1"))
	for z, want := range map[float64]float64{5.451310: 7.30103, -40: 349.13598, 1000: 217150.339} {
		if got := g.strength(&pb.Coefficient{Score: 2 * z}); math.Abs(got/want-1) > 1e-5 {
			t.Errorf("z = %g is at %g, want %g", z, got, want)
		}
	}
}

func TestOddVariantsDrawInEveryFormat(t *testing.T) {
	r := hitsOn(append([]string{"", "chrX"}, awkwardNames...)...)
	r.Coefficients[1].Variant.Position, r.Coefficients[2].Score, r.Coefficients[3].Variant = -5, 1e200, nil
	svg := drawn(t, r, "odd.svg")
	if !slices.ContainsFunc(textsOf(t, svg), func(s string) bool { return strings.Contains(s, "threshold") && strings.Contains(s, "red line") }) ||
		bytes.Contains(svg, []byte("NaN")) {
		t.Errorf("the picture is %s", svg)
	}
	drawn(t, r, "odd.png")
	drawn(t, r, "odd.pdf")
	if genomeOf(t, resultOf(3, sameUnits)) != nil {
		t.Error("plain columns have a genome")
	}
}
