package kernel

// wordCodes is how many 2-bit codes the assembly decodes at once.
const wordCodes = 16

// Tally counts the 2-bit codes 1, 2 and 3 in x AND mask.
func Tally(x, mask []byte) (ones, twos, threes int) {
	whole := len(x) &^ (8*active.lanes - 1)
	tailMask := mask[whole:len(x):len(mask)]
	ones, twos, threes = active.tally(x[:whole], mask) // first, as it fetches the tail
	a, b, c := tallyPortable(x[whole:], tailMask)
	return ones + a, twos + b, threes + c
}

// Decode sets dst[r] to the value of the r-th 2-bit code of x, lowest bits first.
func Decode(dst []float64, x []byte, values *[4]float64) {
	whole := len(dst) &^ (wordCodes - 1)
	decodePortable(dst[whole:], x[whole/4:], values)
	active.decode(dst[:whole], x, values)
}

// DecodeDot is the dot product of v with what Decode would give.
func DecodeDot(v []float64, x []byte, values *[4]float64) float64 {
	whole := len(v) &^ (wordCodes - 1)
	tail := decodeDotPortable(v[whole:], x[whole/4:], values)
	return active.decodeDot(v[:whole], x, values) + tail
}
