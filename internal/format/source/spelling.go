package source

import (
	"fmt"
	"slices"
	"strings"
)

// SpellAlike says how two files' ids differ, if it is in a regular way.
func SpellAlike(a, b []string, aFile, bFile string) string {
	if inA, inB, found := Respelled(a, b); found {
		return fmt.Sprintf("if %q and %q are one sample, spell them alike", inA, inB)
	}
	for range 2 {
		if around := affixes(a, b); around != "" {
			return fmt.Sprintf("the ids of %s have %s, so take that off, or add it in %s", aFile, around, bFile)
		}
		a, b, aFile, bFile = b, a, bFile, aFile
	}
	return ""
}

// Respelled finds two ids that differ only as spreadsheets, R and pandas change
// them: in leading zeros, a leading X, a final ".0", case or punctuation.
func Respelled(a, b []string) (inA, inB string, found bool) {
	punctuation := strings.NewReplacer("-", ".", "_", ".", " ", ".")
	plain := func(id string) string {
		return strings.TrimLeft(strings.TrimPrefix(punctuation.Replace(strings.ToLower(strings.TrimSuffix(id, ".0"))), "x"), "0")
	}
	spelling := make(map[string]string, len(a))
	for _, id := range a {
		spelling[plain(id)] = id
	}
	for _, id := range b {
		if other := spelling[plain(id)]; other != "" && id != "" {
			return other, id, true
		}
	}
	return "", "", false
}

// affixes finds what most of some long ids have around short ones, as a path has
// around a sample's name, and describes it. Ids that are numbers would fit by chance.
func affixes(long, short []string) (description string) {
	const tried = 32
	set, best := map[string]bool{}, 1
	for _, id := range long {
		set[id] = true
	}
	for _, id := range short[:min(len(short), tried)] {
		at := slices.IndexFunc(long, func(whole string) bool { return len(whole) > len(id) && strings.Contains(whole, id) })
		if at < 0 || strings.Trim(id, "0123456789") == "" {
			continue
		}
		before, after, _ := strings.Cut(long[at], id)
		fits := 0
		for _, other := range short {
			if set[before+other+after] {
				fits++
			}
		}
		if fits > best {
			best, description = fits, If(before != "", fmt.Sprintf("the prefix %q", before))+If(before != "" && after != "", " and ")+If(after != "", fmt.Sprintf("the suffix %q", after))
		}
	}
	return description
}
