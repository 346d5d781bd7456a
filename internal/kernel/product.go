package kernel

import "unsafe"

const (
	// TileRows is how many rows to work on at once: four columns of them fill
	// half of the smallest first-level cache. Short sums also round less.
	TileRows = 512
	// groupVectors is how many vectors' tiles stay in the second-level cache together.
	groupVectors = 30
	cacheLine    = 64
)

// Dots sets out[i*len(b)+j] to a[i]'b[j].
func Dots(out []float64, a, b [][]float64) {
	clear(out[:len(a)*len(b)])
	active.sweep(active.dots, out, a, b, 0, &Prefetch{})
}

// Combine adds weights[i*len(src)+j] * src[j] to dst[i], for every i and j.
func Combine(dst, src [][]float64, weights []float64) { CombineFrom(dst, src, weights, 0, &Prefetch{}) }

// CombineFrom is Combine with src[j][from:] in the place of src[j], prefetching as it goes.
func CombineFrom(dst, src [][]float64, weights []float64, from int, ahead *Prefetch) {
	active.sweep(active.combine, weights, dst, src, from, ahead)
}

// AddDots adds a[i]'b[j][from:] to out[i*len(b)+j], prefetching as it goes.
func AddDots(out []float64, a, b [][]float64, from int, ahead *Prefetch) {
	active.sweep(active.dots, out, a, b, from, ahead)
}

// sweep covers a by b with tiles. The first of a says how many rows there are.
func (l *loops) sweep(shapes tiles, cells []float64, a, b [][]float64, from int, ahead *Prefetch) {
	if len(a) == 0 || len(b) == 0 {
		return
	}
	total := len(a[0])
	if from < 0 || len(cells) < len(a)*len(b) || shorter(a, total) || shorter(b, from+total) {
		panic("kernel: an operand is too short")
	}
	for row := 0; row < total; row += TileRows {
		rows := min(TileRows, total-row)
		steps := uintptr(rows / l.lanes)
		for group := 0; group < len(b); group += groupVectors {
			end := min(group+groupVectors, len(b))
			for i := 0; i < len(a); i += l.columns {
				columns := a[i:min(i+l.columns, len(a))]
				for j := group; j < end; {
					count := l.nextVectors(end - j)
					at, step := ahead.take(steps)
					shapes[len(columns)-1][count-1](cells[i*len(b)+j:], len(b), columns, row, b[j:j+count], from+row, rows, at, step)
					j += count
				}
			}
		}
	}
}

// nextVectors splits the last two tiles evenly, as a thin tile is a slow one.
func (l *loops) nextVectors(left int) int {
	switch {
	case left <= l.vectors:
		return left
	case left < 2*l.vectors:
		return (left + 1) / 2
	default:
		return l.vectors
	}
}

func shorter(vectors [][]float64, length int) bool {
	for _, v := range vectors {
		if len(v) < length {
			return true
		}
	}
	return false
}

// Prefetch is memory to bring into the cache while a product computes. It is
// only a hint, so the memory need not exist. The zero value fetches nothing.
type Prefetch struct{ at, end, step uintptr }

// Following is the size bytes that come after data.
func Following(data []byte, size int) Prefetch {
	at := uintptr(unsafe.Pointer(unsafe.SliceData(data))) + uintptr(len(data))
	return Prefetch{at: at, end: at + uintptr(size)}
}

// Pace spreads what is left to fetch over a product of the given shape.
func (p *Prefetch) Pace(rows, columns, vectors int) {
	if p.at < p.end {
		l := active
		steps := max(1, rows/l.lanes*ceilDiv(columns, l.columns)*ceilDiv(vectors, l.vectors))
		p.step = uintptr(min(cacheLine, ceilDiv(int(p.end-p.at), steps)))
	}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// idle is what gets prefetched when nothing is wanted: an address that is not
// mapped would cost a walk of the page tables each time.
var idle byte

func (p *Prefetch) take(steps uintptr) (at, step uintptr) {
	if p.at >= p.end {
		return uintptr(unsafe.Pointer(&idle)), 0
	}
	at = p.at
	p.at += steps * p.step
	return at, p.step
}
