package plot

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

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
	keyHeight  vg.Length = 38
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

// figure is a forest plot: names, a panel of intervals, and their numbers. Variants have the genome above it.
type figure struct {
	letters        lettering
	title, heading string
	key            key
	genome         *genome
	rows           []row
	axis           axis
	panel          vg.Rectangle
	width, height  vg.Length
}

// row has no coefficient if it is a heading.
type row struct {
	*pb.Coefficient
	label, numbers string
}

func newFigure(r *pb.Result, letters lettering) *figure {
	f := &figure{letters: letters, title: report.Headline(r), key: newKey(r, letters)}
	f.heading = "Adjusted " + cmp.Or(report.TermsOf(r).Ratio, "estimate") + " (interval)"
	shown, contrasts := firstRows(report.Shown(r)), firstRows(r.Contrasts)
	if len(shown) < len(r.Coefficients) {
		f.title += fmt.Sprintf(" (intervals for the first %d)", len(shown))
	}
	f.width, f.height = letters.room(f.title, titleSize)+2*margin, titleSize+2*margin
	if len(shown) == 0 {
		return f
	}
	f.addRows(r, shown, report.Names(r.Coefficients))
	if len(contrasts) < len(r.Contrasts) {
		f.rows = append(f.rows, row{label: fmt.Sprintf("The first %d contrasts:", len(contrasts))})
	} else if len(contrasts) > 0 {
		f.rows = append(f.rows, row{label: "Contrasts:"})
	}
	f.addRows(r, contrasts, report.Names(r.Contrasts))
	f.axis = newAxis(r, slices.Concat(shown, contrasts))
	f.layOut()
	area := vg.Rectangle{Min: vg.Point{X: margin, Y: f.panel.Max.Y + keyHeight}}
	area.Max = vg.Point{X: f.width - margin, Y: area.Min.Y + genomeHeight}
	if f.genome = newGenome(r, letters, area); f.genome != nil {
		f.height += genomeHeight
	}
	return f
}

func firstRows(all []*pb.Coefficient) []*pb.Coefficient { return all[:min(len(all), mostRows)] }

func (f *figure) addRows(r *pb.Result, coefficients []*pb.Coefficient, names []string) {
	for i, c := range coefficients {
		n := report.TermsOf(r).Round(c)
		label := f.letters.label(names[i], fmt.Sprintf(" (#%d)", c.Index), nameWidth)
		f.rows = append(f.rows, row{c, label, fmt.Sprintf("%s (%s to %s)", n.Adjusted, n.Lower, n.Upper)})
	}
}

func (f *figure) layOut() {
	labelsWidth, numbersWidth := vg.Length(0), f.letters.room(f.heading, textSize)
	for _, r := range f.rows {
		labelsWidth = max(labelsWidth, f.letters.room(r.label, textSize))
		numbersWidth = max(numbersWidth, f.letters.room(r.numbers, textSize))
	}
	f.panel.Min = vg.Point{X: margin + labelsWidth + gutter, Y: footHeight}
	f.width = max(f.width, f.key.width()+2*margin, f.panel.Min.X+panelWidth+gutter+numbersWidth+margin)
	f.panel.Max = vg.Point{X: f.width - margin - numbersWidth - gutter, Y: footHeight + rowHeight*vg.Length(len(f.rows))}
	f.height = f.panel.Max.Y + keyHeight + titleSize + margin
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
	if f.genome != nil {
		f.genome.draw(c)
	}
	f.key.draw(c, vg.Point{X: margin, Y: f.panel.Max.Y + keyHeight - rowHeight*0.7})
	f.letters.text(c, f.heading, f.panel.Max.X+gutter, f.panel.Max.Y+textSize, flushLeft)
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

func (f *figure) drawAxis(c vg.Canvas) {
	const rowsForTwoScales = 25
	bottom, top := f.panel.Min.Y, f.panel.Max.Y
	upright := func(p pen, x vg.Length) { p.line(c, vg.Point{X: x, Y: bottom}, vg.Point{X: x, Y: top}) }
	for _, t := range f.axis.ticks() {
		x := f.x(t.value)
		upright(pen{ruleInk, 0.5}, x)
		f.letters.text(c, t.label, x, bottom-textSize, centred)
		if len(f.rows) >= rowsForTwoScales {
			f.letters.text(c, t.label, x, top+textSize, centred)
		}
	}
	rule := pen{textInk, 0.7}
	upright(rule, f.x(f.axis.origin()))
	rule.line(c, f.panel.Min, vg.Point{X: f.panel.Max.X, Y: bottom})
	f.letters.text(c, f.axis.title(), (f.panel.Min.X+f.panel.Max.X)/2, margin+textSize/2, centred)
}

func (f *figure) drawRow(c vg.Canvas, r row, y vg.Length) {
	const offset = rowHeight / 6
	f.letters.text(c, r.label, margin, y, flushLeft)
	if r.Coefficient == nil {
		return
	}
	f.letters.text(c, r.numbers, f.panel.Max.X+gutter, y, flushLeft)
	on := func(slope float64) float64 { return f.axis.value(r.Coefficient, slope) }
	f.drawInterval(c, naivePen, on(r.NaiveLower), on(r.NaiveUpper), y-offset)
	if !report.Blank(r.Coefficient) {
		naivePen.dot(c, vg.Point{X: f.x(on(r.Estimate)), Y: y - offset})
	}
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
