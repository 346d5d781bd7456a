package plot

import (
	"fmt"
	"image/color"
	"strings"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// Where text lies relative to its point, as the fraction of its width to the left.
const (
	flushLeft  = 0
	centred    = 0.5
	flushRight = 1
)

// lettering measures and writes plain text; nothing in it is markup.
type lettering struct {
	format format
	font   *opentype.Font
}

func newLettering(kind format) (lettering, error) {
	parsed, err := opentype.Parse(liberationsansregular.TTF)
	return lettering{kind, parsed}, err
}

func (l lettering) face(size vg.Length) font.Face {
	return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Face: l.font}
}

// canDraw leaves out Hebrew, which the font has but the canvases would write backwards.
func (l lettering) canDraw(r rune) bool {
	glyph, err := l.font.GlyphIndex(nil, r)
	return err == nil && glyph != 0 && !unicode.Is(unicode.Hebrew, r)
}

// label makes a name drawable and no wider than the limit. One that had to be
// changed gets the suffix, so that it can still be found in the table.
func (l lettering) label(name string, suffix string, limit vg.Length) string {
	var letters []string
	for _, r := range name {
		if l.format.viewerFonts || l.canDraw(r) {
			letters = append(letters, string(r))
		} else {
			letters = append(letters, fmt.Sprintf("<%04X>", r))
		}
	}
	label := strings.Join(letters, "")
	if label != name {
		label += suffix
	}
	const mostLetters = 128
	for kept := min(len(letters)-1, mostLetters); kept > 1 && l.room(label, textSize) > limit; kept-- {
		label = strings.Join(letters[:(kept+1)/2], "") + "…" + strings.Join(letters[len(letters)-kept/2:], "") + suffix
	}
	return label
}

// room is the width to leave for text, which a viewer may set in a wider font than ours.
func (l lettering) room(text string, size vg.Length) vg.Length {
	const widestSubstitute = 1.17 // DejaVu Sans, the usual one on Linux
	if l.format.viewerFonts {
		return widestSubstitute * l.width(text, size)
	}
	return l.width(text, size)
}

func (l lettering) width(text string, size vg.Length) vg.Length {
	var foreign vg.Length
	known := strings.Map(func(r rune) rune {
		if l.canDraw(r) {
			return r
		}
		foreign += size
		return -1
	}, text)
	face := l.face(size)
	return face.Width(known) + foreign
}

func (l lettering) text(c vg.Canvas, text string, x, y, align vg.Length) {
	l.write(c, text, vg.Point{X: x, Y: y}, align, textSize, textInk)
}

// write centres the text's lower-case letters on the point's height.
func (l lettering) write(c vg.Canvas, text string, at vg.Point, align, size vg.Length, ink color.Color) {
	at = vg.Point{X: at.X - align*l.width(text, size), Y: at.Y - size/3}
	c.SetColor(ink)
	if l.format.asciiOnly && strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		l.fillOutlines(c, text, at, size)
	} else {
		c.FillString(l.face(size), at, text)
	}
}

func (l lettering) fillOutlines(c vg.Canvas, text string, at vg.Point, size vg.Length) {
	const unitsPerEm = 2048
	place := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: at.X + size*vg.Length(p.X)/unitsPerEm, Y: at.Y - size*vg.Length(p.Y)/unitsPerEm}
	}
	for _, r := range text {
		// A glyph that fails to load has no segments, and leaves a gap.
		glyph, _ := l.font.GlyphIndex(nil, r)
		segments, _ := l.font.LoadGlyph(nil, glyph, unitsPerEm, nil)
		var path vg.Path
		var last vg.Point
		for _, s := range segments {
			end := place(s.Args[0])
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(end)
			case sfnt.SegmentOpQuadTo:
				// As a cubic, since PDF has no quadratic curves.
				control := end.Scale(2.0 / 3)
				end = place(s.Args[1])
				path.CubeTo(control.Add(last.Scale(1.0/3)), control.Add(end.Scale(1.0/3)), end)
			default:
				path.Line(end)
			}
			last = end
		}
		if len(path) > 0 {
			c.Fill(path)
		}
		at.X += l.width(string(r), size)
	}
}
