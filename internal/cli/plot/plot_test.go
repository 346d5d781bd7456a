package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
)

var awkwardNames = []string{"</text><b>&amp;", `$\alpha_{1$`, "TNF-α größe Ж", "基因表达", "(a\\b)", "a\x00\nb", strings.Repeat("very_long_name_", 30)}

func resultOf(count int, unit func(i int) float64) *pb.Result {
	random := rand.New(rand.NewPCG(1, 2))
	r := &pb.Result{N: 100, P: 20000, Level: 0.95, Exact: true}
	for i := range count {
		se := unit(i)
		estimate := (2 + 3*random.Float64()) * se * float64(1-2*random.IntN(2))
		c := &pb.Coefficient{
			Index: int64(i), Name: fmt.Sprint("gene", i), Estimate: estimate, StdError: se, AdjustedEstimate: new(0.8 * estimate),
			NaiveLower: estimate - 2*se, NaiveUpper: estimate + 2*se,
			CiLower: estimate - 2*se/math.Pow(random.Float64(), 1.5), CiUpper: estimate + 2*se/random.Float64(),
		}
		switch i {
		case 2:
			c.CiLower, c.CiUpper, c.AdjustedEstimate = math.Inf(-1), math.Inf(1), nil
		case 3:
			c.CiLower, c.CiUpper, c.AdjustedEstimate = -1e10*se, -1e8*se, new(-1e9*se)
		}
		if i < len(awkwardNames) {
			c.Name = awkwardNames[i]
		}
		r.Coefficients = append(r.Coefficients, c)
	}
	return r
}

func sameUnits(int) float64    { return 1 }
func mixedUnits(i int) float64 { return math.Pow(10, float64(2*i-9)) }

func drawn(t *testing.T, r *pb.Result, name string) []byte {
	t.Helper()
	path := filepath.Join(t.ArtifactDir(), name)
	if err := Intervals(r, path); err != nil {
		t.Fatal(err)
	}
	picture, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

func textsOf(t *testing.T, svg []byte) (texts []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
}

func TestEveryFormat(t *testing.T) {
	for name, c := range map[string]struct {
		result *pb.Result
		texts  []string
	}{
		"empty": {resultOf(0, sameUnits), []string{"Nothing was selected from 20,000 columns by marginal screening, on 100 samples"}},
		"fifty": {resultOf(50, sameUnits), append([]string{"gene49", `a\x00\nb`, "Slope per unit of the column"}, awkwardNames[:5]...)},
		"units": {resultOf(10, mixedUnits), []string{"Standard errors from 0, as the columns' units differ widely"}},
	} {
		svg := drawn(t, c.result, name+".svg")
		texts := textsOf(t, svg)
		for _, want := range c.texts {
			if !slices.Contains(texts, want) {
				t.Errorf("%s lacks the text %q", name, want)
			}
		}
		if bytes.Contains(svg, []byte("NaN")) || !bytes.Contains(svg, []byte(",sans-serif;")) {
			t.Errorf("%s has a NaN, or no font to fall back on", name)
		}
		if size, err := png.DecodeConfig(bytes.NewReader(drawn(t, c.result, name+".png"))); err != nil || size.Width > 2000 {
			t.Errorf("%s as PNG is %d wide: %v", name, size.Width, err)
		}
		if pdf := drawn(t, c.result, name+".PDF"); !bytes.HasPrefix(pdf, []byte("%PDF")) {
			t.Errorf("%s is no PDF", name)
		}
	}
}

func TestLongSelectionsSayThatTheyAreCut(t *testing.T) {
	svg := string(drawn(t, resultOf(mostRows+1, sameUnits), "long.svg"))
	if !strings.Contains(svg, "intervals for the first 200") || strings.Contains(svg, "gene200") {
		t.Error("the plot is not cut at 200 rows with a word on it")
	}
}

func TestFarEndsDoNotSqueezeTheScale(t *testing.T) {
	for _, unit := range []func(int) float64{sameUnits, mixedUnits, func(int) float64 { return 1e-120 }} {
		r := resultOf(10, unit)
		a := newAxis(r, r.Coefficients)
		for _, c := range r.Coefficients {
			from, to := a.fraction(a.value(c, c.NaiveLower)), a.fraction(a.value(c, c.NaiveUpper))
			if !(0 < from && from+0.05 < to && to < 1) {
				t.Errorf("a naive interval covers %g to %g of the panel", from, to)
			}
		}
		if ticks := a.ticks(); len(ticks) < 3 || !slices.Contains(ticks, tick{0, "0"}) {
			t.Errorf("the ticks are %v", ticks)
		}
	}
}

func TestCheckPath(t *testing.T) {
	folder := t.TempDir()
	if err := CheckPath(filepath.Join(folder, "a.svg")); err != nil {
		t.Error(err)
	}
	for _, name := range []string{"a.jpg", "a", "absent/a.svg"} {
		if err := CheckPath(filepath.Join(folder, name)); fault.ReasonOf(err) != fault.InvalidOption {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

func TestTheNumberBesideAnIntervalIsItsDot(t *testing.T) {
	r := resultOf(1, sameUnits)
	c := r.Coefficients[0]
	c.Estimate, c.NaiveLower, c.NaiveUpper, c.CiLower, c.CiUpper, c.AdjustedEstimate = 3, 1, 5, 0.5, 4.5, new(2.25)
	if picture := drawn(t, r, "one.svg"); !bytes.Contains(picture, []byte("2.25 (0.50 to 4.50)")) {
		t.Errorf("the picture is %s", picture)
	}
}
