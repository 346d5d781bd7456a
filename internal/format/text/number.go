package text

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
)

// lookAhead is how far scanNumbers may read from the start of a number.
const lookAhead = 64

// scanNumbers is the fast path. It fills values from plain numbers that are each
// followed by the delimiter, and stops before any other cell, or after a number
// that ends its line. Every value is correctly rounded: where that is not
// certain, the cell is left to the slow path.
func scanNumbers(values []float64, data []byte, at int, between, mark byte) (count, next int, lineEnded bool) {
	for count < len(values) && at+lookAhead <= len(data) {
		text := (*[lookAhead]byte)(data[at:])
		var negative uint
		if text[0] == '-' {
			negative = 1
		}
		var mantissa uint64
		i, exponent := negative, 0
		for ; i < 19 && text[i]-'0' <= 9; i++ {
			mantissa = mantissa*10 + uint64(text[i]-'0')
		}
		if i == negative {
			break
		}
		if text[i] == mark && mark != noMark {
			i++
			start := i
			for digits := uint(8); digits == 8 && i <= 40; i += digits {
				word := binary.LittleEndian.Uint64(text[i:]) ^ 0x3030303030303030
				digits = uint(bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080)) / 8
				if mantissa >= roomFor[digits&15] {
					return count, at, false
				}
				mantissa = mantissa*integerTens[digits&15] + eightDigits(word<<(64-8*digits))
			}
			if exponent = int(start) - int(i); exponent == 0 {
				break
			}
		}
		if text[i%lookAhead]|0x20 == 'e' {
			power, length := scanExponent(text[i+1:])
			exponent, i = exponent+power, i+length
		}
		var magnitude uint64
		if i < 17 && mantissa < 1<<53 && uint(-exponent) < uint(len(exactTens)) {
			magnitude = math.Float64bits(float64(int64(mantissa)) / exactTens[-exponent])
		} else if magnitude = scale(mantissa, exponent); magnitude == undecided {
			break
		}
		values[count] = math.Float64frombits(magnitude | uint64(negative)<<63)
		if after := text[i%lookAhead]; after != between {
			if isLineEnd(after) {
				return count + 1, afterLineEnd(data, at+int(i)), true
			}
			break
		}
		count, at = count+1, at+int(i)+1
	}
	return count, at, false
}

// eightDigits reads digits from 0 to 9, one a byte, the first lowest.
func eightDigits(word uint64) uint64 {
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

// scanExponent reads what follows an "e". The length counts the "e", and is 0 without digits.
func scanExponent(text []byte) (power int, length uint) {
	i := 0
	if text[0] == '-' || text[0] == '+' {
		i++
	}
	start := i
	for ; i < 4 && text[i]-'0' <= 9; i++ {
		power = power*10 + int(text[i]-'0')
	}
	if i == start {
		return 0, 0
	}
	if text[0] == '-' {
		power = -power
	}
	return power, uint(i + 1)
}

// undecided is no float64 that scale could mean.
const undecided = math.MaxUint64

// scale gives the bits of mantissa × 10^exponent, after Eisel and Lemire. The power
// is cut to 64 bits, so the true product lies in [high, high+2), which settles the
// rounding unless that range touches a halfway point.
func scale(mantissa uint64, exponent int) uint64 {
	if mantissa == 0 {
		return 0
	}
	if uint(exponent+widestPower) >= uint(len(cutTens)) {
		return undecided
	}
	power, zeros := &cutTens[exponent+widestPower], bits.LeadingZeros64(mantissa)
	high, _ := bits.Mul64(mantissa<<(zeros&63), power.bits)
	dropped := 10 + high>>63
	half := uint64(1) << (dropped - 1)
	if high&(2*half-1)-(half-1) <= 1 {
		return undecided
	}
	rounded := (high>>(dropped-1) + 1) >> 1 // its leading bit adds the last 1 to the exponent
	return uint64(power.exponent+64+int(dropped)-zeros+52+1022)<<52 + rounded
}

const widestPower = 100

var (
	exactTens = [...]float64{
		1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
		1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
	}
	integerTens = [16]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
	// roomFor[d] bounds the mantissas that can take d more digits.
	roomFor = [16]uint64{1e19, 1e18, 1e17, 1e16, 1e15, 1e14, 1e13, 1e12, 1e11}
	cutTens = makeCutTens()
)

// cutTen is a power of ten as bits × 2^exponent, rounded down, with the top bit set.
type cutTen struct {
	bits     uint64
	exponent int
}

func makeCutTens() (tens [2*widestPower + 1]cutTen) {
	const shift = 512 // leaves 10^-widestPower more than 64 bits
	cut := func(x *big.Int, exponent int) cutTen {
		extra := x.BitLen() - 64
		return cutTen{new(big.Int).Rsh(x, uint(extra)).Uint64(), exponent + extra}
	}
	up, down := new(big.Int).Lsh(big.NewInt(1), shift), new(big.Int).Lsh(big.NewInt(1), shift)
	for i, ten := 0, big.NewInt(10); i <= widestPower; i++ {
		tens[widestPower+i], tens[widestPower-i] = cut(up, -shift), cut(down, -shift)
		up.Mul(up, ten)
		down.Quo(down, ten)
	}
	return tens
}
