// Package topk keeps the best columns of a pass whole, counting duplicates as one.
package topk

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/polytope"
)

// NamedDuplicates is how many of a column's duplicates keep their names.
const NamedDuplicates = 20

// Label identifies a column.
type Label struct {
	Index int64
	Name  string
}

// Contender is a column that is kept whole. Once on a Board it never changes.
type Contender struct {
	Label
	Variant *pb.Variant
	Column  block.Column
	Print   Fingerprint
	// Score is the signed product with the ranking's vector, and Height is what
	// is ranked: the score's size, or the score itself in a one-sided ranking.
	Score, Height float64
	// Duplicates names the first of the DuplicateCount columns that this one stands for.
	Duplicates     []Label
	DuplicateCount int64
}

// standing is what contenders are ranked by.
type standing struct {
	height float64
	index  int64
}

func (c *Contender) standing() standing { return standing{c.Height, c.Index} }

func (s standing) beats(other standing) bool {
	if math.Abs(s.height-other.height) <= polytope.Tie/2*math.Abs(s.height+other.height) {
		return s.index < other.index
	}
	return s.height > other.height
}

func (s standing) compare(other standing) int {
	switch {
	case s == other:
		return 0
	case s.beats(other):
		return -1
	default:
		return 1
	}
}

// Compare puts the higher contender first, and the lower index first at a tie.
func Compare(a, b *Contender) int { return a.standing().compare(b.standing()) }

// ByIndex puts the lower index first.
func ByIndex(a, b *Contender) int { return cmp.Compare(a.Index, b.Index) }

// Detached copies a contender out of the block that it was cut from. It reuses
// the storage of spare, which may be nil.
func (c *Contender) Detached(samples int, spare *Contender) *Contender {
	own := spare
	if own == nil {
		own = new(Contender)
	}
	column := c.Column.Clone(samples, own.Column)
	*own = *c
	own.Name, own.Column = strings.Clone(c.Name), column
	if c.Variant != nil {
		own.Variant = proto.CloneOf(c.Variant)
		for _, text := range []*string{&own.Variant.Chromosome, &own.Variant.CountedAllele, &own.Variant.OtherAllele} {
			*text = strings.Clone(*text)
		}
	}
	return own
}

// absorbing is c standing also for a duplicate of higher index, and for all that it stood for.
func (c *Contender) absorbing(twin *Contender) *Contender {
	both := *c
	both.DuplicateCount += 1 + twin.DuplicateCount
	if len(c.Duplicates) == NamedDuplicates && c.Duplicates[NamedDuplicates-1].Index < twin.Index {
		return &both
	}
	named := slices.Concat(c.Duplicates, []Label{twin.Label}, twin.Duplicates)
	slices.SortFunc(named, func(a, b Label) int { return cmp.Compare(a.Index, b.Index) })
	both.Duplicates = named[:min(len(named), NamedDuplicates)]
	return &both
}
