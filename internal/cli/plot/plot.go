// Package plot draws a result's intervals beside the naive ones, and where its variants lie.
//
// It uses gonum/plot's canvases without its root package, whose initialisation
// would parse a dozen fonts at every start of the program.
package plot

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
)

const pngDotsPerInch = 144

// format is a kind of picture file.
type format struct {
	canvas func(width, height vg.Length) vg.CanvasWriterTo
	// viewerFonts says that the viewer sets the text, and finds characters that our font lacks.
	viewerFonts bool
	// asciiOnly says that the canvas garbles other text, which is then drawn as outlines.
	asciiOnly bool
}

func formatOf(path string) (format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return format{viewerFonts: true, canvas: func(w, h vg.Length) vg.CanvasWriterTo { return vgsvg.New(w, h) }}, nil
	case ".pdf":
		return format{asciiOnly: true, canvas: func(w, h vg.Length) vg.CanvasWriterTo { return vgpdf.New(w, h) }}, nil
	case ".png":
		return format{canvas: func(w, h vg.Length) vg.CanvasWriterTo {
			return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(pngDotsPerInch))}
		}}, nil
	default:
		return format{}, fault.New(fault.InvalidOption, "cannot tell what kind of plot %q should be; end its name in .svg, .png or .pdf", path)
	}
}

// CheckPath refuses, before any work is done, a path that no plot could be written to.
func CheckPath(path string) error {
	if _, err := formatOf(path); err != nil {
		return err
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fault.New(fault.InvalidOption, "cannot write the plot %q, as there is no folder %q; make it first", path, filepath.Dir(path))
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fault.New(fault.InvalidOption, "cannot write the plot %q, as it is a folder; name a file", path)
	}
	return nil
}

// Intervals writes the plot in the format that path's extension names.
func Intervals(result *pb.Result, path string) error {
	kind, err := formatOf(path)
	if err != nil {
		return err
	}
	letters, err := newLettering(kind)
	if err != nil {
		return err
	}
	figure := newFigure(result, letters)
	canvas := kind.canvas(figure.width, figure.height)
	figure.draw(canvas)

	var picture bytes.Buffer
	if _, err := canvas.WriteTo(&picture); err != nil {
		return fmt.Errorf("cannot draw the plot: %w", err)
	}
	if err := os.WriteFile(path, kind.withSubstitutes(picture.Bytes()), 0o666); err != nil {
		return fmt.Errorf("cannot write the plot: %w", err)
	}
	return nil
}

// withSubstitutes names fonts of the same widths for viewers that lack ours.
func (f format) withSubstitutes(picture []byte) []byte {
	const ours = `style="font-family:Liberation Sans`
	if !f.viewerFonts {
		return picture
	}
	return bytes.ReplaceAll(picture, []byte(ours), []byte(ours+",Arial,Helvetica,sans-serif"))
}
