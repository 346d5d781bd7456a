package plot

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/cli/report"
)

const (
	// genomeHeight has room for a caption above the panel, and for the chromosomes' names below.
	genomeHeight vg.Length = 200
	scaleWidth   vg.Length = 30
	labelWidth   vg.Length = 90 // at most
	// sparePart of the width is shared equally, so that a short chromosome still shows.
	sparePart = 0.45
)

var (
	hitPens      = [2]pen{{exactInk, 1}, {color.RGBA{0x3f, 0x9b, 0xd6, 0xff}, 1}}
	thresholdPen = pen{color.RGBA{0xb0, 0x20, 0x20, 0xff}, 0.8}
)

// genome is a Manhattan plot of all the selected variants.
type genome struct {
	result      *pb.Result
	letters     lettering
	chromosomes []*chromosome
	panel       vg.Rectangle
	// top is the greatest -log10 p that the panel holds.
	top float64
}

// newGenome is nil for a result without variants.
func newGenome(r *pb.Result, letters lettering, area vg.Rectangle) *genome {
	g := &genome{result: r, letters: letters, chromosomes: chromosomesOf(r.Coefficients), top: 1}
	if len(g.chromosomes) == 0 {
		return nil
	}
	g.panel = vg.Rectangle{
		Min: area.Min.Add(vg.Point{X: scaleWidth, Y: 2.2 * rowHeight}),
		Max: area.Max.Sub(vg.Point{Y: 1.4 * rowHeight}),
	}
	for _, on := range g.chromosomes {
		for _, hit := range on.hits {
			g.top = max(g.top, g.strength(hit))
		}
	}
	g.top = 1.12 * max(g.top, g.threshold())
	return g
}

// threshold is 0 if there was none.
func (g *genome) threshold() float64 {
	if g.result.Threshold == nil {
		return 0
	}
	return -math.Log10(*g.result.Threshold)
}

// strength is -log10 p, of the test that a threshold was put on or else of the naive one. It starts from z, as p may be 0.
func (g *genome) strength(c *pb.Coefficient) float64 {
	z := (c.Estimate - g.result.NullValue) / c.StdError
	if g.result.Threshold != nil {
		z = c.Score / g.result.Sigma
	} else if report.Blank(c) {
		return 0
	}
	const farTail, largest = 30, 1e100
	if z = min(math.Abs(z), largest); z < farTail {
		return -math.Log10(math.Erfc(z / math.Sqrt2))
	}
	return (z*z/2 + math.Log(z*math.Sqrt(math.Pi/2))) / math.Ln10
}

func (g *genome) y(strength float64) vg.Length {
	return g.panel.Min.Y + g.panel.Size().Y*vg.Length(strength/g.top)
}

// edges has the left edge of each chromosome, and then the panel's right one.
func (g *genome) edges() []vg.Length {
	total := 0.0
	for _, on := range g.chromosomes {
		total += on.reach
	}
	edges := []vg.Length{g.panel.Min.X}
	for i, on := range g.chromosomes {
		share := sparePart/float64(len(g.chromosomes)) + (1-sparePart)*on.reach/total
		edges = append(edges, edges[i]+g.panel.Size().X*vg.Length(share))
	}
	return edges
}

func (g *genome) draw(c vg.Canvas) {
	edges := g.edges()
	for i := 0; i < len(g.chromosomes); i += 2 {
		fill(c, stripeInk, vg.Rectangle{Min: vg.Point{X: edges[i], Y: g.panel.Min.Y}, Max: vg.Point{X: edges[i+1], Y: g.panel.Max.Y}}.Path())
	}
	for _, t := range evenTicks(0, g.top) {
		g.across(c, pen{ruleInk, 0.5}, t.value)
		g.letters.text(c, t.label, g.panel.Min.X-gutter/2, g.y(t.value), flushRight)
	}
	g.across(c, pen{textInk, 0.7}, 0)
	g.drawNames(c, edges)
	place := func(i int, hit *pb.Coefficient) vg.Point {
		width := edges[i+1] - edges[i]
		along := vg.Length(max(float64(hit.Variant.Position), 0) / g.chromosomes[i].reach)
		return vg.Point{X: edges[i] + width*(0.1+0.8*along), Y: g.y(g.strength(hit))}
	}
	var peaks []peak
	for i, on := range g.chromosomes {
		for _, hit := range on.hits {
			hitPens[i%2].dot(c, place(i, hit))
		}
		best := slices.MaxFunc(on.hits, func(a, b *pb.Coefficient) int { return cmp.Compare(g.strength(a), g.strength(b)) })
		peaks = append(peaks, peak{best.Name, place(i, best)})
	}
	g.drawPeaks(c, peaks)
	caption := "Naive -log10 p of every selected variant"
	if g.result.Threshold != nil {
		caption = "Naive -log10 p of every selected variant's z score; the red line is the threshold"
		g.across(c, thresholdPen, g.threshold())
	} else if g.result.Target != pb.Target_TARGET_MARGINAL {
		caption += ", with all of them in the model"
	}
	g.letters.text(c, caption, margin, g.panel.Max.Y+rowHeight*0.7, flushLeft)
}

// peak is a chromosome's strongest hit.
type peak struct {
	name string
	at   vg.Point
}

// drawPeaks names the highest few, but for any that would run into a higher one's name.
func (g *genome) drawPeaks(c vg.Canvas, peaks []peak) {
	const most = 6
	slices.SortStableFunc(peaks, func(a, b peak) int { return cmp.Compare(b.at.Y, a.at.Y) })
	var taken []vg.Rectangle
	for _, p := range peaks[:min(len(peaks), most)] {
		name := g.letters.label(report.Escape(p.name), "", labelWidth)
		half := g.letters.room(name, textSize) / 2
		x, y := min(max(p.at.X, g.panel.Min.X+half), g.panel.Max.X-half), p.at.Y+0.8*textSize
		if !slices.ContainsFunc(taken, func(r vg.Rectangle) bool { return x+half > r.Min.X && x-half < r.Max.X && y > r.Min.Y }) {
			g.letters.text(c, name, x, y, centred)
			taken = append(taken, vg.Rectangle{Min: vg.Point{X: x - half, Y: p.at.Y - textSize}, Max: vg.Point{X: x + half, Y: y}})
		}
	}
}

// drawNames leaves out a name that would run into the one before.
func (g *genome) drawNames(c vg.Canvas, edges []vg.Length) {
	free, y := margin, g.panel.Min.Y-textSize
	for i, on := range g.chromosomes {
		name := g.letters.label(report.Escape(on.name), "", labelWidth)
		half := g.letters.room(name, textSize) / 2
		if x := min((edges[i]+edges[i+1])/2, g.panel.Max.X+margin/2-half); x-half >= free {
			g.letters.text(c, name, x, y, centred)
			free = x + half + textSize/4
		}
	}
	g.letters.text(c, "Chromosomes with hits, each from its start to its last hit", (g.panel.Min.X+g.panel.Max.X)/2, y-1.5*textSize, centred)
}

func (g *genome) across(c vg.Canvas, p pen, strength float64) {
	p.line(c, vg.Point{X: g.panel.Min.X, Y: g.y(strength)}, vg.Point{X: g.panel.Max.X, Y: g.y(strength)})
}
