package method

import "cmp"

const (
	// DefaultK shrinks if the data allow no more.
	DefaultK = 10
	// HeldBytes is the room for the contenders by default.
	HeldBytes = 128 << 20

	defaultContenders = 4096
)

// Size is all of a job that its memory depends on.
type Size struct {
	Samples, ColumnBytes int
	// Freedom is the samples kept, less the rank of the intercept and covariates.
	Freedom int
	// K and Contenders are 0 unless the user gave them.
	K, Contenders int
	Contrasts     int
	// Short says that memory is, so that Contenders bounds later passes too.
	Short bool
}

// Room is the most that a method holds.
type Room struct {
	Contenders int // columns that its first ranking keeps
	Ranked     int // columns that any query's rankings keep together
	Selected   int // columns in a fit
	Carried    int // columns carried from pass to pass
	Dense      int // columns of a fit that are float64 vectors at once

	Vectors, Gates int // of a query
	Races, Places  int
}

func (s Size) k() int { return cmp.Or(s.K, DefaultK) }

func (s Size) usualContenders() int {
	if s.Short {
		return s.Contenders
	}
	return max(s.k(), min(max(defaultContenders, 4*s.k()), HeldBytes/s.ColumnBytes))
}

// roomForK is for a fit on k of the contenders.
func roomForK(s Size) Room {
	contenders, selected := cmp.Or(s.Contenders, s.usualContenders()), min(s.k(), s.Freedom)
	return Room{Contenders: contenders, Ranked: contenders, Selected: selected, Dense: selected + s.Contrasts, Vectors: 1 + selected}
}
