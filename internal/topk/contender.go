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

// Compare puts the higher contender first, and the lower index first at a tie.
func Compare(a, b *Contender) int {
	if math.Abs(a.Height-b.Height) <= polytope.Tie*max(math.Abs(a.Height), math.Abs(b.Height)) {
		return ByIndex(a, b)
	}
	return cmp.Compare(b.Height, a.Height)
}

// ByIndex puts the lower index first.
func ByIndex(a, b *Contender) int { return cmp.Compare(a.Index, b.Index) }

// clone detaches a contender from the block that it was cut from.
func (c *Contender) clone(samples int, spare block.Column) *Contender {
	own := *c
	own.Name = strings.Clone(c.Name)
	own.Column = c.Column.Clone(samples, spare)
	if c.Variant != nil {
		own.Variant = proto.CloneOf(c.Variant)
		for _, text := range []*string{&own.Variant.Chromosome, &own.Variant.CountedAllele, &own.Variant.OtherAllele} {
			*text = strings.Clone(*text)
		}
	}
	return &own
}

// absorbing is c standing also for a duplicate of higher index, and for all that it stood for.
func (c *Contender) absorbing(twin *Contender) *Contender {
	both := *c
	both.DuplicateCount += 1 + twin.DuplicateCount
	if len(c.Duplicates) == NamedDuplicates && c.Duplicates[NamedDuplicates-1].Index < twin.Index {
		return &both
	}
	named := slices.Concat(c.Duplicates, []Label{{twin.Index, strings.Clone(twin.Name)}}, twin.Duplicates)
	slices.SortFunc(named, func(a, b Label) int { return cmp.Compare(a.Index, b.Index) })
	both.Duplicates = named[:min(len(named), NamedDuplicates)]
	return &both
}
