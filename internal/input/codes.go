package input

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// codeLike is true of the numbers that surveys and clinics write for "missing": -9, -99.9, -666, 99, 888, 9998.
func codeLike(x float64) bool {
	if x > -9 && x < 99 || math.IsNaN(x) || math.Abs(x) >= 1e10 {
		return false
	}
	digits := strings.Replace(spellCode(math.Abs(x)), ".", "", 1)
	nines := strings.Trim(digits[:len(digits)-1], "9") == "" && digits[len(digits)-1] >= '7'
	return nines || len(digits) > 1 && digits[0] >= '6' && strings.Trim(digits, digits[:1]) == ""
}

// noteCodes warns of such numbers where they lie far from all the others, or are the only negative ones.
func (v variable) noteCodes(notes *fault.Warnings) {
	counts, low, high := map[float64]int{}, math.Inf(1), math.Inf(-1)
	for _, x := range v.numbers {
		if codeLike(x) {
			counts[x]++
		} else if !math.IsNaN(x) {
			low, high = min(low, x), max(high, x)
		}
	}
	var codes []string
	cells, spread := 0, high-low
	for _, x := range slices.Sorted(maps.Keys(counts)) {
		if spread >= 0 && (x < 0 && (low >= 0 || low-x > spread/2) || x-high > spread) {
			codes, cells = append(codes, spellCode(x)), cells+counts[x]
		}
	}
	if codes != nil {
		notes.Add(fault.MissingCode, "%q in %s is %s for %s, far from its other values (%.4g to %.4g), and that was read as a value. If it means missing, give `missing=%s`.",
			v.name, describe(v.path), strings.Join(codes, " or "), source.Plural(cells, "sample"), low, high, strings.Join(codes, ","))
	}
}

// spellCode undoes the rounding of a fraction that was stored as float32.
func spellCode(x float64) string {
	if x != math.Trunc(x) && float64(float32(x)) == x {
		return strconv.FormatFloat(x, 'f', -1, 32)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
