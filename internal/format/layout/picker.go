package layout

import (
	"slices"
	"strconv"
	"strings"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// MaxSamples bounds the length of a column. It keeps a few bytes of sparse or
// compressed input from claiming more memory than a machine has.
const MaxSamples = 100_000_000

// maxTakenCells bounds the values that are held whole, to 1 GiB.
const maxTakenCells = 1 << 27

// CheckShape refuses a matrix that is empty or beyond the limits.
func CheckShape(path string, samples, columns int64) error {
	switch {
	case samples == 0 || columns == 0:
		return fault.New(fault.InvalidData, "%q is empty: it has %d samples and %d columns; check the step that wrote it", path, samples, columns)
	case samples > MaxSamples:
		return fault.New(fault.LimitExceeded, "%q has %d samples, and the limit is %d; check which way round it is", path, samples, MaxSamples)
	case columns > block.MaxIndex:
		return fault.New(fault.LimitExceeded, "%q has %d columns, and the limit is 2^53; check the step that wrote it", path, columns)
	}
	return nil
}

// Pick is a column that a request wants whole.
type Pick struct {
	Name     string
	Position int64
}

// Picker sorts a file's columns by what a request asks of them.
type Picker struct {
	Taken []Pick // in file order
	ID    *Pick

	request source.Request
	finder  *source.Finder
	*source.Asked
	seen  map[string]bool // of the names that must be unique
	aside block.Ranges
	err   error
}

// NewPicker starts with every column a feature.
func NewPicker(r source.Request) *Picker {
	return &Picker{request: r, finder: source.NewFinder(r), Asked: r.Asked(), seen: map[string]bool{}}
}

// NeedsNames is false when See would do nothing.
func (p *Picker) NeedsNames() bool {
	return len(p.request.Take)+len(p.request.Exclude)+len(p.request.ID) > 0 || p.request.TakeAll
}

// See takes note of a column, and says whether it is a feature. Positions must rise.
// The name is not kept, so it may point into a buffer.
func (p *Picker) See(name string, position int64) (feature bool) {
	p.finder.See(name)
	taken, isID, excluded := p.Takes(name), p.IsID(name), p.Excludes(name)
	if !taken && !isID && !excluded && !p.request.TakeAll {
		return true
	}
	p.SetAside(position)
	pick := Pick{strings.Clone(name), position}
	if p.seen[name] {
		p.err = fault.New(fault.InvalidData, "%q has more than one column named %q; rename all but the one that you mean", p.request.Path, name)
	}
	if isID || p.Names(name) {
		p.seen[pick.Name] = true
	}
	if isID {
		p.ID = &pick
	}
	if taken || !isID && !excluded {
		p.Taken = append(p.Taken, pick)
	}
	return false
}

// SeeExtra takes note of a variable that is no column, and says whether it is asked for by name.
func (p *Picker) SeeExtra(name string) (taken bool) {
	p.finder.See(name)
	return p.Names(name)
}

// SetAside makes a column no feature, whatever its name.
func (p *Picker) SetAside(position int64) {
	p.aside = p.aside.Insert(block.Range{Start: position, End: position + 1})
}

// SeeUnnamed is See for a whole file whose columns are x0, x1, and so on.
func (p *Picker) SeeUnnamed(columns int64, samples int) {
	if p.request.TakeAll {
		p.err = p.checkTaken(columns, samples)
	}
	if p.request.TakeAll || len(p.request.Patterns) > 0 {
		for position := int64(0); position < columns && p.err == nil; position++ {
			p.See(Unnamed(position), position)
		}
		return
	}
	var positions []int64
	for _, name := range slices.Concat(p.request.Take, p.request.Exclude, []string{p.request.ID}) {
		// X7 and 7 are not x7, but it is their nearest name.
		if position, err := strconv.ParseInt(strings.TrimLeft(name, "xX"), 10, 64); err == nil && position >= 0 {
			positions = append(positions, min(position, columns-1))
		}
	}
	slices.Sort(positions)
	for _, position := range slices.Compact(positions) {
		p.See(Unnamed(position), position)
	}
}

// Unnamed is the name of a column that has none.
func Unnamed(position int64) string { return "x" + strconv.FormatInt(position, 10) }

// Check reports a request that the columns seen cannot meet.
func (p *Picker) Check(samples int) error {
	if p.err != nil {
		return p.err
	}
	return p.checkTaken(int64(len(p.Taken)), samples)
}

func (p *Picker) checkTaken(columns int64, samples int) error {
	const overhead = 32 // of a variable, in cells
	if columns > maxTakenCells/int64(samples+overhead) {
		return fault.New(fault.LimitExceeded, "%q would give %d responses and covariates of %d samples, which is over 1 GiB; keep them in a smaller file",
			p.request.Path, columns, samples)
	}
	return nil
}

// Lookup reports on the names that were asked for.
func (p *Picker) Lookup() source.Lookup { return p.finder.Lookup() }
