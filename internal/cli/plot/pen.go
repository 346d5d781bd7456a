package plot

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// pen draws lines, and marks in proportion to them.
type pen struct {
	ink   color.Color
	width vg.Length
}

var (
	exactPen = pen{exactInk, 2}
	naivePen = pen{naiveInk, 1.1}
)

func (p pen) line(c vg.Canvas, from, to vg.Point) {
	var path vg.Path
	path.Move(from)
	path.Line(to)
	c.SetColor(p.ink)
	c.SetLineWidth(p.width)
	c.Stroke(path)
}

func (p pen) dot(c vg.Canvas, at vg.Point) {
	radius := 1 + 0.8*p.width
	var path vg.Path
	path.Move(vg.Point{X: at.X + radius, Y: at.Y})
	path.Arc(at, radius, 0, 2*math.Pi)
	path.Close()
	fill(c, p.ink, path)
}

// arrow points left for a direction of -1 and right for 1.
func (p pen) arrow(c vg.Canvas, base vg.Point, direction vg.Length) {
	var path vg.Path
	path.Move(vg.Point{X: base.X + 3*p.width*direction, Y: base.Y})
	path.Line(vg.Point{X: base.X, Y: base.Y + 1.7*p.width})
	path.Line(vg.Point{X: base.X, Y: base.Y - 1.7*p.width})
	path.Close()
	fill(c, p.ink, path)
}

func fill(c vg.Canvas, ink color.Color, path vg.Path) {
	c.SetColor(ink)
	c.Fill(path)
}
