package report

import (
	"math"
	"strconv"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
)

// Figures is a coefficient's numbers, rounded for reading.
type Figures struct {
	Estimate, Adjusted     string
	Lower, Upper           string
	NaiveLower, NaiveUpper string
}

// Round keeps three digits of the narrower interval's width, so that its ends
// differ however large the estimate is. Slopes become ratios where the family has them.
func (t Terms) Round(c *pb.Coefficient) Figures {
	show := rounded
	if t.Ratio != "" {
		show = ratio
	}
	exactWidth := c.CiUpper - c.CiLower
	narrowest := min(exactWidth, c.NaiveUpper-c.NaiveLower)
	// The far end of a wide interval needs fewer decimals.
	coarse := func(v float64) string {
		if scale := min(exactWidth, math.Abs(v)); scale > 10*narrowest {
			return show(v, scale)
		}
		return show(v, narrowest)
	}
	f := Figures{
		Estimate: show(c.Estimate, narrowest), Adjusted: "-",
		Lower: coarse(c.CiLower), Upper: coarse(c.CiUpper),
		NaiveLower: show(c.NaiveLower, narrowest), NaiveUpper: show(c.NaiveUpper, narrowest),
	}
	if Blank(c) {
		f.Estimate = "-"
	}
	if c.AdjustedEstimate != nil {
		f.Adjusted = coarse(*c.AdjustedEstimate)
	}
	return f
}

// Blank says that the data hold nothing on a slope, so that its estimate is only a placeholder.
func Blank(c *pb.Coefficient) bool {
	return math.IsInf(c.NaiveLower, -1) && math.IsInf(c.NaiveUpper, 1)
}

// A ratio is written as exp(slope) past 1e99 either way, or where it would need over ten digits.
const largestLog, finestLog = 227, 1e-8

// ratio shows exp(slope) to three digits, or down to the second of scale.
func ratio(slope, scale float64) string {
	switch {
	case math.IsInf(slope, 0):
		return rounded(math.Exp(slope), 1)
	case math.Abs(slope) > largestLog || !(scale >= finestLog):
		return "exp(" + rounded(slope, scale) + ")"
	}
	digits := 2 - exponent(min(scale, 0.5))
	text := strconv.FormatFloat(math.Exp(slope), 'e', digits-1, 64)
	// Rounding comes first, as it may carry into another digit.
	value, _ := strconv.ParseFloat(text, 64)
	if value < 1e-3 || value >= 1e5 {
		return text
	}
	_, power, _ := strings.Cut(text, "e")
	first, _ := strconv.Atoi(power)
	return strconv.FormatFloat(value, 'f', max(digits-1-first, 0), 64)
}

// Null is what the p-values test against, as a ratio where the family has them.
func Null(r *pb.Result) string {
	switch size := math.Abs(r.NullValue); {
	case TermsOf(r).Ratio == "":
		return full(r.NullValue)
	case size > largestLog || size != 0 && size < 1e-3:
		return "exp(" + full(r.NullValue) + ")"
	default:
		return short(math.Exp(r.NullValue))
	}
}

// rounded shows v down to the third digit of scale, and never as 0 unless it is.
func rounded(v, scale float64) string {
	switch {
	case math.IsInf(v, 1):
		return "Inf"
	case math.IsInf(v, -1):
		return "-Inf"
	case v == 0:
		return "0"
	case scale <= 0 || math.IsInf(scale, 0):
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	first := exponent(v)
	last := max(min(exponent(scale)-2, first), first-16)
	if first < -4 || first > 6 && last > 0 {
		return strconv.FormatFloat(v, 'e', first-last, 64)
	}
	return strconv.FormatFloat(v, 'f', max(-last, 0), 64)
}

func exponent(v float64) int { return int(math.Floor(math.Log10(math.Abs(v)))) }

func pValue(p float64) string {
	switch {
	case p < 1e-300:
		return "<1e-300"
	case p < 0.001:
		return strconv.FormatFloat(p, 'e', 1, 64)
	case p < 0.1:
		return strconv.FormatFloat(p, 'f', 4, 64)
	default:
		return strconv.FormatFloat(p, 'f', 3, 64)
	}
}

// Percent shows a level such as 0.95 as "95%".
func Percent(level float64) string { return strconv.FormatFloat(100*level, 'g', 12, 64) + "%" }

func short(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) }

// full gives every digit, for programs.
func full(v float64) string {
	switch size := math.Abs(v); {
	case math.IsInf(v, 1):
		return "Infinity"
	case math.IsInf(v, -1):
		return "-Infinity"
	case size == 0 || size >= 1e-4 && size < 1e15:
		return strconv.FormatFloat(v, 'f', -1, 64)
	default:
		return strconv.FormatFloat(v, 'e', -1, 64)
	}
}

// Grouped shows a count with commas between thousands.
func Grouped(count int64) string {
	digits := strconv.FormatInt(count, 10)
	var out strings.Builder
	for i, digit := range digits {
		if i > 0 && (len(digits)-i)%3 == 0 {
			out.WriteByte(',')
		}
		out.WriteRune(digit)
	}
	return out.String()
}

func counted(count int64, one, many string) string {
	if count == 1 {
		return "1 " + one
	}
	return Grouped(count) + " " + many
}
