package plot

import (
	"cmp"
	"strings"

	"gonum.org/v1/plot/vg"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/cli/report"
)

const sampleWidth vg.Length = 22

// key says what the two lines of a row are.
type key struct {
	letters         lettering
	adjusted, naive string
}

func newKey(r *pb.Result, letters lettering) key {
	var kind string
	switch exactLaw := report.ExactLaw(r); {
	case exactLaw && r.Exact:
		kind = "Exact"
	case exactLaw:
		kind = "One-pass"
	case r.Exact:
		kind = "Approximate"
	default:
		kind = "Approximate one-pass"
	}
	terms := report.TermsOf(r)
	estimate := cmp.Or(terms.Ratio, "estimate")
	return key{
		letters:  letters,
		adjusted: kind + " " + report.Percent(r.Level) + " interval and adjusted " + estimate,
		naive:    "Naive interval and " + strings.TrimSpace(terms.Fit+" "+estimate),
	}
}

func (k key) entryWidth(text string) vg.Length {
	return sampleWidth + k.letters.room(text, textSize) + 2*gutter
}

func (k key) width() vg.Length { return k.entryWidth(k.adjusted) + k.entryWidth(k.naive) }

func (k key) draw(c vg.Canvas, at vg.Point) {
	entry := func(p pen, text string) {
		p.line(c, at, at.Add(vg.Point{X: sampleWidth}))
		p.dot(c, at.Add(vg.Point{X: sampleWidth / 2}))
		k.letters.text(c, text, at.X+sampleWidth+gutter/2, at.Y, flushLeft)
		at.X += k.entryWidth(text)
	}
	entry(exactPen, k.adjusted)
	entry(naivePen, k.naive)
}
