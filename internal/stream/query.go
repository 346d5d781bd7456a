// Package stream is one pass over the columns: a query goes in, blocks are
// scanned, a summary comes out, and summaries of disjoint columns merge.
package stream

import (
	"crypto/rand"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/topk"
)

// Query is what a pass asks of every column. It never changes once sealed.
type Query struct {
	*Space
	// ID ties summaries to this query.
	ID string
	// Digest asks for a hash of the data, to compare between passes.
	Digest bool
	// DigestSums hashes the sums that a float column gives anyway, in place of its bytes, which
	// cost a seventh of a run. It needs one process, and one first vector in every pass.
	DigestSums bool
	// Vectors are adjusted. The first Lead of them are multiplied with every column; Tiers has the rest, in order.
	Vectors [][]float64
	Lead    int
	Tiers   []Tier

	Rankings []Ranking

	// Bands narrow Limits, which has an entry for each target.
	Bands   []Band
	Limits  []polytope.Limits
	Winners []topk.Fingerprint

	// Races are for columns of unit norm. Each keeps its best Places rivals.
	Races  []Race
	Places int

	probes     func() (lead *adjust.Probe, tiers []*adjust.Probe)
	roughProbe func() *adjust.RoughProbe
}

// Tier is some vectors that matter only to columns whose score on the query's first vector
// exceeds Clearance in size: others pass the bands whatever those products are. Clearances rise from tier to tier.
type Tier struct {
	Vectors   int
	Clearance float64
}

// clears reports whether a column with this score on the first vector can skip a tier, and all after it.
func (q *Query) clears(tier int, score float64) bool {
	return tier < len(q.Tiers) && math.Abs(score) <= q.Tiers[tier].Clearance
}

// Term is a multiple of one of a query's vectors.
type Term struct {
	Vector int
	Factor float64
}

// Ranking asks for the columns that score highest against a sum of lead vectors.
type Ranking struct {
	Terms    []Term
	Size     float64 // the sum's norm
	Keep     int
	OneSided bool    // rank by the score, not by its size
	Bar      float64 // a height that enough columns elsewhere are known to reach
}

// NewRanking ranks by the size of the score against a sum of the given norm.
func NewRanking(keep int, size float64, terms ...Term) Ranking {
	return Ranking{Terms: terms, Size: size, Keep: keep, Bar: math.Inf(-1)}
}

// Band requires |x'w + δ·x'v| ≤ floor(δ) of every column x that lost, where v
// and the floor depend on the target. To share work, w and each v carry over
// from the band before, and a band lists only what it adds to them. No vector is in a v twice.
type Band struct {
	W       []Term
	V       []TargetTerm
	Floors  []polytope.Floor // one for each target
	Winners int              // the query's first so many winners, and their duplicates, are exempt
}

// TargetTerm is a term of one target's v.
type TargetTerm struct {
	Target int
	Term
}

// Seal finishes a query, giving it an ID if it has none.
func (q *Query) Seal() *Query {
	if q.ID == "" {
		q.ID = rand.Text()
	}
	q.probes = sync.OnceValues(func() (lead *adjust.Probe, tiers []*adjust.Probe) {
		rest := q.Vectors[q.Lead:]
		for _, tier := range q.Tiers {
			tiers, rest = append(tiers, q.NewProbe(rest[:tier.Vectors])), rest[tier.Vectors:]
		}
		return q.NewProbe(q.Vectors[:q.Lead]), tiers
	})
	q.roughProbe = sync.OnceValue(func() *adjust.RoughProbe {
		if len(q.Bands)+len(q.Races) == 0 {
			return q.NewRoughProbe(q.Vectors, len(q.Vectors))
		}
		return q.NewRoughProbe(q.Vectors, 1) // the others have unit norm, and the response is far longer
	})
	return q
}

// Reissued is the same question, which summaries made so far do not answer.
func (q *Query) Reissued() *Query {
	again := *q
	again.ID = rand.Text()
	return &again
}

// After is the same query, sparing a scan the work that a summary has made pointless.
func (q *Query) After(s *Summary) *Query {
	later := *q
	later.Rankings, later.Limits = slices.Clone(q.Rankings), intersect(q.Limits, s.Limits)
	for i := range later.Rankings {
		r := &later.Rankings[i]
		r.Bar = max(r.Bar, s.Boards[i].Bar(r.Keep))
	}
	later.Races = slices.Clone(q.Races)
	for i := range later.Races {
		r := &later.Races[i]
		r.Bar = s.Rivals[i].Bar(q.Places, r.Bar)
	}
	return &later
}

func (q *Query) rules(ranking int) topk.Rules {
	return topk.Rules{Likeness: q.Likeness, Keep: q.Rankings[ranking].Keep}
}

// Shape is the sizes that decide how much memory a scan takes.
type Shape struct {
	Samples, Rank, Vectors int
	Encoding               block.Encoding
	Kept                   int // contenders over all rankings
	Gates                  int // bands times targets
	Races, Places          int
}

// BoardBytes bounds the memory of the contenders and rivals. The allocator rounds a column
// up by at most a fifth, or two pages; labels and bookkeeping are allowed 2 KiB.
func (s Shape) BoardBytes() int64 {
	const rivalBytes = 40
	column := int64(block.ColumnBytes(s.Encoding, s.Samples))
	return int64(s.Kept)*(column+min(column/5, 16<<10)+2048) + rivalBytes*int64(s.Races)*int64(fieldRoom(s.Places))
}

// ScanBytes bounds the memory of a scan on all cores, and so of its summary.
func (s Shape) ScanBytes() int64 {
	const gateBytes, rangeBytes, viewBytes = 64, 16, 64
	worker := 2*adjust.MeterBytes(s.Samples, s.Rank, s.Vectors) + gateBytes*int64(s.Gates) + viewBytes*batchColumns +
		int64(block.ColumnBytes(s.Encoding, s.Samples)) // a contender on its way to a heap
	return s.BoardBytes() + int64(runtime.GOMAXPROCS(0))*worker + rangeBytes*MaxRanges
}

// ScanBytes bounds the memory of one scan or one summary.
func (q *Query) ScanBytes() int64 {
	shape := Shape{
		Samples: q.Samples(), Rank: q.Rank(), Vectors: len(q.Vectors), Encoding: q.Widest,
		Gates: len(q.Bands) * len(q.Limits), Races: len(q.Races), Places: q.Places,
	}
	for _, r := range q.Rankings {
		shape.Kept += r.Keep
	}
	return shape.ScanBytes()
}
