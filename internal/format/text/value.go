package text

import (
	"bytes"
	"math"
	"strconv"
	"strings"
)

// kind is what a cell holds.
type kind uint8

const (
	blank   kind = iota
	missing      // NA and the like
	unclear      // missing among numbers, but a category among words, as "None" or "-"
	number       // perhaps infinite
	word
)

// value is the meaning of a cell.
type value struct {
	number float64 // NaN unless the kind is number
	kind   kind
	// mark is the decimal mark that the cell shows or implies, or 0. It is
	// doubtful if it might group thousands instead, as in 1,234.
	mark     byte
	doubtful bool
}

func (v value) isInteger() bool {
	return v.kind == number && v.mark == 0 && v.number == math.Trunc(v.number)
}

// readValue is the slow path, for every spelling. A decimal of 0 allows either mark.
func readValue(text []byte, decimal byte) value {
	if len(text) == 0 {
		return value{number: math.NaN()}
	}
	if v, ok := readNumber(text, decimal); ok {
		return v
	}
	if len(text) < lookAhead && bytes.ContainsFunc(text, func(r rune) bool { return r > 0x7f || r == ' ' }) {
		if plain := strings.TrimSpace(typography.Replace(string(text))); plain != string(text) {
			return readValue([]byte(plain), decimal)
		}
	}
	return readWord(text)
}

var typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'", "\ufeff", "")

func readWord(text []byte) value {
	var lower [10]byte
	if len(text) > len(lower) {
		return value{number: math.NaN(), kind: word}
	}
	for i, c := range text {
		if lower[i] = c; isLetter(c) {
			lower[i] |= 0x20
		}
	}
	k := word
	switch string(lower[:len(text)]) {
	case "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan", "+nan", "null", `\n`, ".", "?":
		k = missing
		if string(text) == "Na" { // sodium
			k = unclear
		}
	case "none", "missing", "-", "--", "–", "—":
		k = unclear
	case "true":
		return value{number: 1, kind: number}
	case "false":
		return value{number: 0, kind: number}
	case "inf", "+inf", "-inf", "infinity", "+infinity", "-infinity", "∞", "-∞":
		return value{number: math.Inf(1), kind: number}
	}
	return value{number: math.NaN(), kind: k}
}

// readNumber takes a sign, digits that may be grouped in thousands, a fraction and an exponent.
func readNumber(text []byte, decimal byte) (v value, ok bool) {
	var buffer [48]byte
	plain := buffer[:0]
	if text[0] == '-' || text[0] == '+' {
		plain, text = append(plain, text[0]), text[1:]
	}
	end := 0
	for end < len(text) && (isDigit(text[end]) || isSeparator(text[end])) {
		end++
	}
	whole, exponent := text[:end], text[end:]
	if end == 0 || len(exponent) > 0 && !isExponent(exponent) {
		return v, false
	}
	v = value{kind: number, mark: decimal}
	if decimal == 0 {
		v.mark = impliedMark(whole)
	}
	v.doubtful = decimal == 0 && len(exponent) == 0 && v.mark != 0 && groupedBy(whole) == v.mark
	var fraction []byte
	if i := bytes.IndexByte(whole, v.mark); i >= 0 {
		whole, fraction = whole[:i], whole[i+1:]
		if !allDigits(fraction) || len(fraction) == 0 && (v.mark == ',' || len(whole) == 0) {
			return v, false
		}
	} else if decimal != 0 {
		v.mark = 0
	}
	if !allDigits(whole) && groupedBy(whole) == 0 {
		return v, false
	}
	for _, c := range whole {
		if isDigit(c) {
			plain = append(plain, c)
		}
	}
	plain = append(append(append(plain, '.'), fraction...), exponent...)
	// The only error left is a number out of range, which comes back infinite.
	v.number, _ = strconv.ParseFloat(string(plain), 64)
	return v, true
}

// impliedMark is the last point or comma, unless it repeats and so groups thousands.
func impliedMark(digits []byte) byte {
	for i := len(digits) - 1; i >= 0; i-- {
		if c := digits[i]; c == '.' || c == ',' {
			if bytes.IndexByte(digits, c) < i {
				return otherMark(c)
			}
			return c
		}
	}
	return 0
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// groupedBy gives the separator of digits such as 12,345,678, or 0.
func groupedBy(digits []byte) byte {
	if len(digits) < 5 || len(digits)%4 == 0 || digits[0] == '0' {
		return 0
	}
	separator := digits[len(digits)-4]
	for i, c := range digits {
		if between := (len(digits)-i)%4 == 0; between == isDigit(c) || between && c != separator {
			return 0
		}
	}
	return separator
}

func isExponent(text []byte) bool {
	if len(text) < 2 || text[0]|0x20 != 'e' {
		return false
	}
	if text[1] == '-' || text[1] == '+' {
		text = text[1:]
	}
	return len(text) > 1 && allDigits(text[1:])
}

func isSeparator(c byte) bool { return c == '.' || c == ',' || c == ' ' || c == '\'' }

func isDigit(c byte) bool { return c-'0' <= 9 }

func allDigits[T string | []byte](text T) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return true
}

// isZeroPadded is true of ids such as 01005.
func isZeroPadded(text string) bool { return len(text) > 1 && text[0] == '0' && allDigits(text) }
