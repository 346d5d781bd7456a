package plot

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
)

func TestRatioTicksLieAtTheirLogarithms(t *testing.T) {
	for width := 1e-9; width < 1e12; width *= 1.3 {
		for _, left := range []float64{0.06, 0.5, 0.94} {
			ticks := ratioTicks(-left*width, (1-left)*width)
			if len(ticks) < 2 || len(ticks) > 10 {
				t.Fatalf("a width of %g has the ticks %v", width, ticks)
			}
			for _, tick := range ticks {
				digits, exponent, _ := strings.Cut(tick.label, "e")
				multiple, _ := strconv.ParseFloat(digits, 64)
				power, _ := strconv.ParseFloat(exponent, 64)
				if got := math.Log(multiple) + power*math.Ln10; !(math.Abs(got-tick.value) < 1e-4*width) {
					t.Fatalf("%s is at %g, want %g", tick.label, tick.value, got)
				}
			}
		}
	}
}

func TestRatiosAndContrasts(t *testing.T) {
	r := resultOf(5, func(int) float64 { return 0.2 })
	r.Family, r.Contrasts = pb.Family_FAMILY_COX, resultOf(1, func(int) float64 { return 0.3 }).Coefficients
	r.Contrasts[0].Name = "a=1,b=-1"
	r.Coefficients[2].NaiveLower, r.Coefficients[2].NaiveUpper = math.Inf(-1), math.Inf(1)
	svg := drawn(t, r, "cox.svg")
	for _, want := range []string{"Hazard ratio per unit of the column (log scale)", "1", "- (0 to Inf)", "Contrasts:", "a=1,b=-1"} {
		if !slices.Contains(textsOf(t, svg), want) || bytes.Contains(svg, []byte("NaN")) {
			t.Errorf("no %q, or a NaN, in %s", want, svg)
		}
	}
}

func TestRatiosLeaveTheLogScaleOnlyForUnlikeOrTinyUnits(t *testing.T) {
	mixed, rare := resultOf(4, mixedUnits), resultOf(4, mixedUnits)
	for _, c := range rare.Coefficients {
		c.Variant = &pb.Variant{}
	}
	for r, standardized := range map[*pb.Result]bool{mixed: true, rare: false, resultOf(4, func(int) float64 { return 1e-120 }): true} {
		r.Family = pb.Family_FAMILY_BINOMIAL
		if a := newAxis(r, r.Coefficients); a.standardized != standardized || len(a.ticks()) < 3 {
			t.Errorf("%+v has the ticks %v", a, a.ticks())
		}
	}
}

func TestTheKeySaysExactOnlyWhenTheLegendDoes(t *testing.T) {
	for want, r := range map[string]*pb.Result{
		"Exact 95%":                {Exact: true},
		"One-pass 95%":             {},
		"Approximate 95%":          {Exact: true, WarningCodes: []string{"not-normal"}},
		"Approximate 95% interval": {Exact: true, Family: pb.Family_FAMILY_EMPIRICAL},
		"Approximate one-pass 95%": {Family: 99},
	} {
		r.Level = 0.95
		if got := newKey(r, lettering{}).adjusted; !strings.HasPrefix(got, want) {
			t.Errorf("%v has the key %q, want %q", r, got, want)
		}
	}
}
