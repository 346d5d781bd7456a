package input

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/source"
)

const (
	// A probe reads this many values, so as to cost little beside a pass, in so many columns.
	probedValues             = 1 << 19
	fewestProbed, mostProbed = 4, 256
	// A value dwarfs its column when it is this many times the largest but a few.
	dwarfing, mostDwarfing = 5, 4
)

// probe looks at some features, whatever their format, for signs that the file was misread.
type probe struct {
	matrix  block.Matrix
	samples roster
	y       []float64 // NaN where a sample is not used; nil if all may be
	idGiven bool

	mu         sync.Mutex
	seen       block.Ranges
	judged     int         // columns in which a sample could dwarf the others
	dwarfs     map[int]int // how often each does
	ids, ranks map[int64]string
}

func (p *probe) most() int64 {
	return int64(min(max(probedValues/p.matrix.Samples(), fewestProbed), mostProbed))
}

// edges are the first and last columns, where ids and totals are put.
func (p *probe) edges() block.Ranges {
	columns, most := p.matrix.Columns(), p.most()
	return block.Ranges{{End: min(most-most/4, columns)}}.Insert(block.Range{Start: max(columns-most/4, 0), End: columns})
}

// look warns of what it finds in those of some columns that it has not yet seen.
func (p *probe) look(ctx context.Context, columns block.Ranges, notes *fault.Warnings) error {
	const mostSamples = 1 << 24
	if columns = columns.Minus(p.seen); len(columns) == 0 || p.matrix.Encoding() == block.Genotype || p.matrix.Samples() > mostSamples {
		return nil
	}
	p.seen, p.judged, p.dwarfs, p.ids, p.ranks = p.seen.Union(columns), 0, map[int]int{}, map[int64]string{}, map[int64]string{}
	values := make([]float64, p.matrix.Samples())
	err := p.matrix.Read(ctx, block.Want{Columns: columns, Labels: true}, func(b *block.Block) error {
		p.mu.Lock()
		defer p.mu.Unlock()
		for i, column := range block.AppendColumns(nil, b, len(values)) {
			layout.Expand(values, column)
			p.seeExtremes(values)
			p.seeIDs(b.FirstIndex+int64(i), block.Name(b, i), values)
		}
		return nil
	})
	p.noteDwarfs(notes)
	p.noteIDs(notes)
	return err
}

func (p *probe) seeExtremes(values []float64) {
	type extreme struct {
		size   float64
		sample int
	}
	top := make([]extreme, 1+min(len(values)/5, mostDwarfing))
	last := len(top) - 1
	for sample, x := range values {
		if size := math.Abs(x); size > top[last].size && (p.y == nil || !math.IsNaN(p.y[sample])) {
			top[last] = extreme{size, sample}
			slices.SortFunc(top, func(a, b extreme) int { return cmp.Compare(b.size, a.size) })
		}
	}
	if top[last].size == 0 {
		return
	}
	p.judged++
	for _, e := range top {
		if e.size > dwarfing*top[last].size {
			p.dwarfs[e.sample]++
		}
	}
}

func (p *probe) noteDwarfs(notes *fault.Warnings) {
	for _, sample := range slices.Sorted(maps.Keys(p.dwarfs)) {
		count := p.dwarfs[sample]
		if count < 3 || 2*count <= p.judged {
			continue
		}
		name, cure := fmt.Sprint("Sample ", sample+1), "remove it"
		if p.samples.kind == realIDs {
			name = fmt.Sprintf("The sample %.60q", p.samples.ids[sample])
		}
		if p.samples.kind == realIDs && p.samples.inRows {
			cure = "leave it out with " + source.Advise("exclude", p.samples.ids[sample])
		}
		notes.Add(fault.OutlyingSample, "%s of %s is far larger than the others in %d of the %d features checked, and may decide what is selected. If it is an id, a total or in other units, %s.",
			name, describe(p.samples.path), count, p.judged, cure)
	}
}

// seeIDs looks for whole numbers that count or rise down the rows, or that are named as ids are.
func (p *probe) seeIDs(index int64, name string, values []float64) {
	const fewestCounting, fewestRising = 4, 12
	if slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) }) {
		return
	}
	n, rising := len(values), true
	for i := 1; i < n && rising; i++ {
		rising = values[i] > values[i-1]
	}
	consecutive, named := slices.Max(values)-slices.Min(values) == float64(n-1), source.IsIDName(name)
	if !rising && !consecutive && !named {
		return
	}
	switch levels := len(slices.Compact(slices.Sorted(slices.Values(values)))); {
	case named && (levels == n || levels > 3), rising && (n >= fewestRising || consecutive && n >= fewestCounting):
		p.ids[index] = name
	case consecutive && levels == n && n >= fewestRising:
		p.ranks[index] = name
	}
}

func (p *probe) noteIDs(notes *fault.Warnings) {
	if len(p.ranks) <= 2 { // a counter in another order; more would be features that are ranks
		maps.Copy(p.ids, p.ranks)
	}
	var names []string
	for _, index := range slices.Sorted(maps.Keys(p.ids)) {
		names = append(names, p.ids[index])
	}
	if names == nil {
		return
	}
	asIDs := source.If(!p.idGiven && p.samples.kind != realIDs, fmt.Sprintf(", or give `id` %q if it identifies the samples", names[0]))
	notes.Add(fault.IDColumn, "What looks like an id or a row counter was used as a feature: %s. Leave it out with %s%s.",
		source.List(names, 8), source.Advise("exclude", names...), asIDs)
}

// firstNames is for a message, so an error only shortens the list.
func firstNames(ctx context.Context, m block.Matrix) []string {
	names := make([]string, min(m.Columns(), mostProbed))
	_ = m.Read(ctx, block.Want{Columns: block.Ranges{{End: int64(len(names))}}, Labels: true}, func(b *block.Block) error {
		copy(names[b.FirstIndex:], b.Names)
		return nil
	})
	return names
}
