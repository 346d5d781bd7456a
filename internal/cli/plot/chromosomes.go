package plot

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
)

// chromosome is the hits on one chromosome or contig.
type chromosome struct {
	name string
	hits []*pb.Coefficient
	// reach is its last hit's position, since a result does not know its length.
	reach float64
}

// chromosomesOf groups the variants, in natural order. "chr1" and "1" are the same.
func chromosomesOf(coefficients []*pb.Coefficient) []*chromosome {
	found := map[string]*chromosome{}
	for _, c := range coefficients {
		if c.Variant == nil {
			continue
		}
		name := c.Variant.Chromosome
		if len(name) > 3 && strings.EqualFold(name[:3], "chr") {
			name = name[3:]
		}
		key := sortKey(name)
		if found[key] == nil {
			found[key] = &chromosome{name: cmp.Or(name, "?"), reach: 1}
		}
		on := found[key]
		on.hits, on.reach = append(on.hits, c), max(on.reach, float64(c.Variant.Position))
	}
	var ordered []*chromosome
	for _, key := range slices.Sorted(maps.Keys(found)) {
		ordered = append(ordered, found[key])
	}
	return ordered
}

var (
	digits = regexp.MustCompile(`\d+`)
	// numbered matches 7, and arms or subgenomes such as 2L and 3B.
	numbered = regexp.MustCompile(`^\d+[A-Z]?$`)
	lettered = []string{"X", "Y", "XY", "W", "Z", "M", "MT"}
)

// sortKey puts the numbered chromosomes first, then the lettered, then contigs, with digits compared as numbers.
func sortKey(name string) string {
	name = strings.ToUpper(name)
	rank := 1 + len(lettered)
	if i := slices.Index(lettered, name); i >= 0 {
		rank = 1 + i
	} else if numbered.MatchString(name) {
		rank = 0
	}
	const longestNumber = 20
	return string(rune('a'+rank)) + digits.ReplaceAllStringFunc(name, func(number string) string {
		return strings.Repeat("0", max(longestNumber-len(number), 0)) + number
	})
}
