package source

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Missing is codes that stand for a missing value.
type Missing struct {
	Numbers []float64
	Words   []string
}

// ParseMissing sorts codes into numbers, which match by value, and words, which match as text.
func ParseMissing(codes ...string) (m Missing) {
	for _, code := range codes {
		code = strings.TrimSpace(code)
		number, err := strconv.ParseFloat(code, 64)
		if err == nil {
			m.Numbers = append(m.Numbers, number)
		}
		if err != nil || math.IsInf(number, 0) {
			m.Words = append(m.Words, code)
		}
	}
	return m
}

// Blank makes the cells that hold one of the numbers missing, and counts them.
func (v *Variable) Blank(codes ...float64) (count int) {
	for i, x := range v.Numbers {
		// A file of float32 holds a code such as -99.9 rounded.
		if slices.ContainsFunc(codes, func(code float64) bool { return x == code || v.Text == nil && x == float64(float32(code)) }) {
			if v.Numbers[i] = math.NaN(); v.Text != nil {
				v.Text[i] = ""
			}
			count++
		}
	}
	for i := 0; v.Numbers == nil && len(codes) > 0 && i < len(v.Text); i++ {
		if x, err := strconv.ParseFloat(v.Text[i], 64); err == nil && slices.Contains(codes, x) {
			v.Text[i] = ""
			count++
		}
	}
	v.NumericCells = max(v.NumericCells-count, 0)
	return count
}
