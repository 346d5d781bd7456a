package kernel

import "slices"

const (
	// MaxLevel is the most that a code may stand for: eight products with digits must fit an int16.
	MaxLevel = 32

	// A chunk is the codes in one 32-byte register, which decode into four planes.
	chunkBytes = 32
	chunkCodes = 4 * chunkBytes
	// So many vectors' digits, for so many chunks, stay in the first-level cache.
	digitGroup, tileChunks = 6, 32
)

// Digits is vectors of small whole numbers, laid out for exact products with 2-bit codes. Those
// cost an eighth of products in float64.
type Digits struct {
	rows, vectors int
	groups        [][]int8 // chunk by chunk, then vector by vector, then plane by plane
}

// NewDigits takes vectors of one length.
func NewDigits(vectors [][]int8) *Digits {
	d := &Digits{rows: len(vectors[0]), vectors: len(vectors)}
	size := ceilDiv(len(vectors), ceilDiv(len(vectors), digitGroup))
	for group := range slices.Chunk(vectors, size) {
		laid := make([]int8, ceilDiv(d.rows, chunkCodes)*len(group)*chunkCodes)
		for j, v := range group {
			for r, digit := range v[:d.rows] {
				laid[(r/chunkCodes*len(group)+j)*chunkCodes+r%4*chunkBytes+r%chunkCodes/4] = digit
			}
		}
		d.groups = append(d.groups, laid)
	}
	return d
}

// Levels is what each half of a nibble of codes stands for.
type Levels = [2][16]uint8

// NewLevels takes the level of each code, from 0 to MaxLevel.
func NewLevels(byCode [4]uint8) (l Levels) {
	for nibble := range 16 {
		l[0][nibble], l[1][nibble] = byCode[nibble&3], byCode[nibble>>2]
	}
	return l
}

// Dots sets out[i*vectors+j] to the product of column i's levels with vector j.
func (d *Digits) Dots(out []int64, columns [][]byte, levels []Levels) {
	clear(out[:len(columns)*d.vectors])
	size, chunks := ceilDiv(d.rows, 4), ceilDiv(d.rows, chunkCodes)
	var sums [digitGroup]int32
	var last [chunkBytes]byte // the digits past the last row are 0
	for from := 0; from*chunkBytes < size; {
		to := min(from+tileChunks, size/chunkBytes)
		whole, first := to > from, 0
		for _, group := range d.groups {
			count := len(group) / chunks / chunkCodes
			loop, digits := active.digitDots[count-1], group[from*count*chunkCodes:]
			for i, column := range columns {
				if whole {
					loop(&sums, column[from*chunkBytes:to*chunkBytes], digits, &levels[i])
				} else {
					copy(last[:], column[from*chunkBytes:size])
					loop(&sums, last[:], digits, &levels[i])
				}
				for j, sum := range sums[:count] {
					out[i*d.vectors+first+j] += int64(sum)
				}
			}
			first += count
		}
		from = max(to, from+1)
	}
}

// QuickDigits says whether Digits.Dots is worth using on this processor.
func QuickDigits() bool { return active != &portable }

// digitDotsPortable sets sums[j] to the product of x's levels with the j-th of count vectors.
func digitDotsPortable(count int) digitFunc {
	return func(sums *[digitGroup]int32, x []byte, digits []int8, levels *Levels) {
		clear(sums[:count])
		for i, b := range x {
			for plane := range 4 {
				level := int32(levels[0][b>>(2*plane)&3])
				for j := range count {
					sums[j] += level * int32(digits[(i/chunkBytes*count+j)*chunkCodes+plane*chunkBytes+i%chunkBytes])
				}
			}
		}
	}
}

func everyCount(loop func(count int) digitFunc) (loops [digitGroup]digitFunc) {
	for i := range loops {
		loops[i] = loop(i + 1)
	}
	return loops
}
