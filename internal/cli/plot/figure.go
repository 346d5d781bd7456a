package plot

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/cli/report"
)

// mostRows keeps the picture within what viewers open.
const mostRows = 200

// Sizes in points.
const (
	textSize   vg.Length = 9
	titleSize  vg.Length = 12
	margin     vg.Length = 14
	gutter     vg.Length = 10
	rowHeight  vg.Length = 18
	panelWidth vg.Length = 340
	nameWidth  vg.Length = 220 // at most
	headHeight vg.Length = 64
	footHeight vg.Length = 46
)

// Blue and orange stay apart for the colour-blind, and the lines' weights do in grey.
var (
	exactInk  = color.RGBA{0x00, 0x5a, 0x9c, 0xff}
	naiveInk  = color.RGBA{0xe6, 0x8a, 0x00, 0xff}
	textInk   = color.Gray{0x20}
	ruleInk   = color.Gray{0xd8}
	stripeInk = color.Gray{0xf4}
)

// figure is a forest plot: names, a panel of intervals, and their numbers.
type figure struct {
	result        *pb.Result
	letters       lettering
	title         string
	rows          []row
	axis          axis
	panel         vg.Rectangle
	width, height vg.Length
}

type row struct {
	*pb.Coefficient
	label, numbers string
}

const numbersHeading = "Adjusted estimate (interval)"

func newFigure(r *pb.Result, letters lettering) *figure {
	f := &figure{result: r, letters: letters, title: report.Headline(r)}
	shown := r.Coefficients[:min(len(r.Coefficients), mostRows)]
	if len(shown) < len(r.Coefficients) {
		f.title += fmt.Sprintf(" (the first %d are shown)", len(shown))
	}
	f.width, f.height = letters.room(f.title, titleSize)+2*margin, titleSize+2*margin
	if len(shown) == 0 {
		return f
	}
	names := report.Names(r.Coefficients)
	labelsWidth, numbersWidth := vg.Length(0), letters.room(numbersHeading, textSize)
	for i, c := range shown {
		n := report.TermsOf(r).Round(c)
		next := row{c, letters.label(names[i], c.Index, nameWidth), fmt.Sprintf("%s (%s to %s)", n.Adjusted, n.Lower, n.Upper)}
		labelsWidth = max(labelsWidth, letters.room(next.label, textSize))
		numbersWidth = max(numbersWidth, letters.room(next.numbers, textSize))
		f.rows = append(f.rows, next)
	}
	f.axis = newAxis(shown, r.NullValue)
	f.panel.Min = vg.Point{X: margin + labelsWidth + gutter, Y: footHeight}
	f.width = max(f.width, f.panel.Min.X+panelWidth+gutter+numbersWidth+margin)
	f.panel.Max = vg.Point{X: f.width - margin - numbersWidth - gutter, Y: footHeight + rowHeight*vg.Length(len(shown))}
	f.height = f.panel.Max.Y + headHeight
	return f
}

func (f *figure) draw(c vg.Canvas) {
	fill(c, color.White, vg.Rectangle{Max: vg.Point{X: f.width, Y: f.height}}.Path())
	f.letters.write(c, f.title, vg.Point{X: margin, Y: f.height - margin - titleSize/2}, flushLeft, titleSize, textInk)
	if len(f.rows) == 0 {
		return
	}
	for i := 0; i < len(f.rows); i += 2 {
		fill(c, stripeInk, vg.Rectangle{
			Min: vg.Point{X: margin / 2, Y: f.rowY(i) - rowHeight/2},
			Max: vg.Point{X: f.width - margin/2, Y: f.rowY(i) + rowHeight/2},
		}.Path())
	}
	f.drawKey(c)
	f.drawAxis(c)
	for i, r := range f.rows {
		f.drawRow(c, r, f.rowY(i))
	}
}

func (f *figure) rowY(i int) vg.Length { return f.panel.Max.Y - rowHeight*(vg.Length(i)+0.5) }

// x stops at the panel's edges.
func (f *figure) x(value float64) vg.Length {
	return f.panel.Min.X + f.panel.Size().X*vg.Length(min(max(f.axis.fraction(value), 0), 1))
}

func (f *figure) text(c vg.Canvas, text string, x, y, align vg.Length) {
	f.letters.write(c, text, vg.Point{X: x, Y: y}, align, textSize, textInk)
}

func (f *figure) drawKey(c vg.Canvas) {
	const sample vg.Length = 22
	kind := "Exact"
	if !f.result.Exact {
		kind = "One-pass"
	}
	x, y := margin, f.height-margin-titleSize-rowHeight*0.7
	for _, entry := range []struct {
		pen  pen
		text string
	}{
		{exactPen, kind + " " + report.Percent(f.result.Level) + " interval and adjusted estimate"},
		{naivePen, "Naive interval and least-squares estimate"},
	} {
		entry.pen.line(c, vg.Point{X: x, Y: y}, vg.Point{X: x + sample, Y: y})
		entry.pen.dot(c, vg.Point{X: x + sample/2, Y: y})
		f.text(c, entry.text, x+sample+gutter/2, y, flushLeft)
		x += sample + f.letters.room(entry.text, textSize) + 2*gutter
	}
	f.text(c, numbersHeading, f.panel.Max.X+gutter, f.panel.Max.Y+textSize, flushLeft)
}

func (f *figure) drawAxis(c vg.Canvas) {
	const rowsForTwoScales = 25
	bottom, top := f.panel.Min.Y, f.panel.Max.Y
	upright := func(p pen, x vg.Length) { p.line(c, vg.Point{X: x, Y: bottom}, vg.Point{X: x, Y: top}) }
	for _, t := range f.axis.ticks() {
		x := f.x(t.value)
		upright(pen{ruleInk, 0.5}, x)
		f.text(c, t.label, x, bottom-textSize, centred)
		if len(f.rows) >= rowsForTwoScales {
			f.text(c, t.label, x, top+textSize, centred)
		}
	}
	rule := pen{textInk, 0.7}
	upright(rule, f.x(f.axis.origin()))
	rule.line(c, f.panel.Min, vg.Point{X: f.panel.Max.X, Y: bottom})
	f.text(c, f.axis.title(), (f.panel.Min.X+f.panel.Max.X)/2, margin+textSize/2, centred)
}

func (f *figure) drawRow(c vg.Canvas, r row, y vg.Length) {
	const offset = rowHeight / 6
	f.text(c, r.label, margin, y, flushLeft)
	f.text(c, r.numbers, f.panel.Max.X+gutter, y, flushLeft)
	on := func(slope float64) float64 { return f.axis.value(r.Coefficient, slope) }
	f.drawInterval(c, naivePen, on(r.NaiveLower), on(r.NaiveUpper), y-offset)
	naivePen.dot(c, vg.Point{X: f.x(on(r.Estimate)), Y: y - offset})
	f.drawInterval(c, exactPen, on(r.CiLower), on(r.CiUpper), y+offset)
	if adjusted := on(r.GetAdjustedEstimate()); r.AdjustedEstimate != nil && f.axis.low < adjusted && adjusted < f.axis.high {
		exactPen.dot(c, vg.Point{X: f.x(adjusted), Y: y + offset})
	}
}

// drawInterval ends in an arrow where the interval leaves the scale.
func (f *figure) drawInterval(c vg.Canvas, p pen, lower, upper float64, y vg.Length) {
	from, to := vg.Point{X: f.x(lower), Y: y}, vg.Point{X: f.x(upper), Y: y}
	p.line(c, from, to)
	if lower < f.axis.low {
		p.arrow(c, from, -1)
	}
	if upper > f.axis.high {
		p.arrow(c, to, 1)
	}
}
