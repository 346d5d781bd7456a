package main

import (
	"errors"
	"fmt"
	"image/color"
	"os"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

const figureWidth, figureHeight, margin vg.Length = 480, 310, 12

// style is how a series looks. Its marker may be nil.
type style struct {
	line   draw.LineStyle
	marker draw.GlyphDrawer
}

// The two colours differ to colour-blind readers too.
var (
	exactLine   = style{line: draw.LineStyle{Color: color.RGBA{0x00, 0x72, 0xb2, 0xff}, Width: 2}}
	naiveLine   = style{line: draw.LineStyle{Color: color.RGBA{0xd5, 0x5e, 0x00, 0xff}, Width: 1.5}}
	exactPoints = style{exactLine.line, draw.CircleGlyph{}}
	naivePoints = style{naiveLine.line, draw.PyramidGlyph{}}
	guide       = style{line: draw.LineStyle{Color: color.Gray{0x40}, Width: 1, Dashes: []vg.Length{4, 3}}}
)

// figure is a plot that keeps its errors until it is saved.
type figure struct {
	*plot.Plot
	err error
}

func newFigure(title, xLabel, yLabel string) *figure {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, xLabel, yLabel
	p.Title.Padding, p.X.Label.Padding, p.Y.Label.Padding = 8, 4, 4
	p.Legend.Left, p.Legend.XOffs, p.Legend.YOffs, p.Legend.Padding = true, 0.66*figureWidth, 8, 3
	for _, text := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.Legend.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label,
	} {
		text.Font.Variant = "Sans"
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{0xd8}, color.Gray{0xd8}
	p.Add(grid)
	return &figure{Plot: p}
}

// add draws a series, and puts it in the legend if it has a name.
func (f *figure) add(name string, s style, x, y []float64) {
	xys := make(plotter.XYs, len(x))
	for i := range xys {
		xys[i] = plotter.XY{X: x[i], Y: y[i]}
	}
	line, points, err := plotter.NewLinePoints(xys)
	if err != nil {
		f.err = errors.Join(f.err, err)
		return
	}
	line.LineStyle, points.GlyphStyle = s.line, draw.GlyphStyle{Color: s.line.Color, Radius: 3.5, Shape: s.marker}
	f.Add(line, points)
	if name != "" {
		f.Legend.Add(name, line, points)
	}
}

func (f *figure) save(path string) error {
	if f.err != nil {
		return f.err
	}
	canvas := vgsvg.New(figureWidth, figureHeight)
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	f.Draw(draw.Crop(whole, margin, -margin, margin, -margin))
	var svg strings.Builder
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	// Few browsers have the font that the text was measured in; Arial has the same widths.
	text := strings.ReplaceAll(svg.String(), "Liberation Sans", "Liberation Sans,Arial,sans-serif")
	return os.WriteFile(path, []byte(text), 0o644)
}

func ticks(values ...float64) (marks plot.ConstantTicks) {
	for _, value := range values {
		marks = append(marks, plot.Tick{Value: value, Label: fmt.Sprint(value)})
	}
	return marks
}
