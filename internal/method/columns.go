package method

import (
	"slices"

	"github.com/screend/screend/internal/topk"
)

// sign counts 0 as positive.
func sign(v float64) float64 {
	if v < 0 {
		return -1
	}
	return 1
}

func pick[T any](items []T, which []int) []T {
	picked := make([]T, len(which))
	for i, j := range which {
		picked[i] = items[j]
	}
	return picked
}

func byIndex(columns []*topk.Contender) []*topk.Contender {
	return slices.SortedStableFunc(slices.Values(columns), topk.ByIndex)
}

func sameColumn(a, b *topk.Contender) bool { return a.Index == b.Index }

func without(columns, unwanted []*topk.Contender) []*topk.Contender {
	drop := map[int64]bool{}
	for _, c := range unwanted {
		drop[c.Index] = true
	}
	return slices.DeleteFunc(slices.Clone(columns), func(c *topk.Contender) bool { return drop[c.Index] })
}

// pool is the held columns and all on the boards, each once, by index.
func pool(held []*topk.Contender, boards ...topk.Board) []*topk.Contender {
	all := slices.Clone(held)
	for _, board := range boards {
		all = append(all, board.Best...)
	}
	return slices.CompactFunc(byIndex(all), sameColumn)
}

func fingerprints(columns []*topk.Contender) []topk.Fingerprint {
	prints := make([]topk.Fingerprint, len(columns))
	for i, c := range columns {
		prints[i] = c.Print
	}
	return prints
}

func names(columns []*topk.Contender) []string {
	list := make([]string, len(columns))
	for i, c := range columns {
		list[i] = c.Name
	}
	return list
}
