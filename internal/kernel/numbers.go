package kernel

// Format is the type of the values in a run of bytes.
type Format int

// The formats of a whole number of bytes.
const (
	Float64 Format = iota
	Float32
	Int8
	formats
)

var log2Sizes = [formats]uint8{Float64: 3, Float32: 2, Int8: 0}

// Size is the bytes in one value.
func (f Format) Size() int { return 1 << log2Sizes[f] }

// Count is the number of values in x.
func (f Format) Count(x []byte) int { return len(x) >> log2Sizes[f] }

// Moments are sums over the values that are present, each less a shift.
type Moments struct {
	Sum, Squares float64
	Dot          float64 // with the vector
	Absent       float64 // the sum of the vector over the other rows
	Present      int
}

// Scan adds the moments of the first len(v) values of x. With a nil keep every
// value is present, and a NaN spoils the sums. Otherwise those are present that
// are kept and not NaN.
func (m *Moments) Scan(f Format, x []byte, v []float64, keep []bool, shift float64) {
	l, size := active, f.Size()
	whole := len(v) &^ (l.lanes - 1)
	guarded, keepTail := guard(keep, whole, len(v))
	tail := x[whole*size : len(v)*size : len(x)]
	m.add(l.scan[f][guarded](x, v[:whole], keep, shift))
	if whole < len(v) {
		m.add(portable.scan[f][guarded](tail, v[whole:], keepTail, shift))
	}
}

func (m *Moments) add(sum, squares, dot, absent float64, present int) {
	m.Sum += sum
	m.Squares += squares
	m.Dot += dot
	m.Absent += absent
	m.Present += present
}

// Widen sets dst to the first values of x, less shift. Unless keep is nil, rows
// that are not kept become 0 and other NaNs become fill. dst may be x itself.
func Widen(dst []float64, f Format, x []byte, keep []bool, shift, fill float64) {
	l, size := active, f.Size()
	whole := len(dst) &^ (l.lanes - 1)
	guarded, keepTail := guard(keep, whole, len(dst))
	tail := x[whole*size : len(dst)*size : len(x)]
	l.widen[f][guarded](dst[:whole], x, keep, shift, fill)
	if whole < len(dst) {
		portable.widen[f][guarded](dst[whole:], tail, keepTail, shift, fill)
	}
}

// guard picks the variant of a loop, and checks the length of keep.
func guard(keep []bool, whole, rows int) (variant int, tail []bool) {
	if keep == nil {
		return 0, nil
	}
	return 1, keep[whole:rows:len(keep)]
}

// AddSquares adds weight·x[r]² to dst[r].
func AddSquares(dst, x []float64, weight float64) {
	whole := len(dst) &^ (active.lanes - 1)
	tail := x[whole:len(dst):len(x)]
	active.addSquares(dst[:whole], x, weight)
	addSquaresPortable(dst[whole:], tail, weight)
}

// Weigh gives the weighted sums of x[r] − shift and of its square.
func Weigh(x, weights []float64, shift float64) (sum, squares float64) {
	whole := len(x) &^ (active.lanes - 1)
	tailSum, tailSquares := weighPortable(x[whole:], weights[whole:len(x):len(weights)], shift)
	sum, squares = active.weigh(x[:whole], weights, shift)
	return sum + tailSum, squares + tailSquares
}

// AddGathered adds the sum over r of values[r] * b[j][rows[r]] to out[j].
func AddGathered(out, values []float64, rows []uint32, b [][]float64) {
	values = values[:len(rows)]
	for ; len(b) >= 4; b, out = b[4:], out[4:] {
		b0 := b[0]
		b1, b2, b3 := b[1][:len(b0)], b[2][:len(b0)], b[3][:len(b0)]
		var s0, s1, s2, s3 float64
		for r, row := range rows {
			x := values[r]
			s0, s1, s2, s3 = s0+x*b0[row], s1+x*b1[row], s2+x*b2[row], s3+x*b3[row]
		}
		out[0], out[1], out[2], out[3] = out[0]+s0, out[1]+s1, out[2]+s2, out[3]+s3
	}
	for j, v := range b {
		sum := 0.0
		for r, row := range rows {
			sum += values[r] * v[row]
		}
		out[j] += sum
	}
}
