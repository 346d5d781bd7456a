package columnar

import (
	"slices"
	"strconv"
	"strings"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/headers"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/source"
)

// none is the position of a column that does not exist.
const none = -1

// survey is what a table's schema says about where its ids may be.
type survey struct {
	*source.Asked
	known         map[string]bool
	layout        *headers.Layout
	taken, naming bool    // whether a column is one that the request takes, or names the features by
	stated        int64   // the column of Request.ID
	index         int64   // pandas's index, or a first column with no name
	unnamed       bool    // whether that has no name
	first         int64   // the first other column, if it holds text or integers
	texts         []int64 // the first few text columns
	columns       int     // all that are not an index
	matches       int     // those named for a known id, other than by counting them
}

func (f *frame) survey() (*survey, error) {
	s := &survey{Asked: f.request.Asked(), known: map[string]bool{}, stated: none, index: none, first: none}
	for _, id := range f.request.KnownIDs {
		s.known[id] = true
	}
	const longestLayout = 16
	start, err := f.names.Slice(0, min(len(f.kinds), longestLayout))
	if err != nil {
		return nil, err
	}
	if s.layout = headers.Find(start, f.isText); s.layout != nil && !s.layout.InRows {
		s.layout = nil
	}
	return s, f.eachColumn(func(name string, position int64) error {
		if k := f.kinds[position]; k != continued {
			s.see(f, name, position, k)
		}
		return nil
	})
}

func (s *survey) see(f *frame, name string, position int64, k kind) {
	const textsTried = 8
	r := f.request
	free := k < unusable && !s.Names(name) && !s.Excludes(name)
	s.taken, s.naming = s.taken || s.Names(name), s.naming || name == r.FeatureNames
	switch nameless := position == 0 && f.namelessFirst; {
	case k < unusable && name == r.ID:
		s.stated = position
	case f.index.has(name) || nameless:
		if free && s.index == none {
			s.index, s.unnamed = position, nameless || isUnnamedIndex(name)
		}
	default:
		if free && s.columns == 0 && (k == textual || len(block.Ranges{single(position)}.Minus(f.integers)) == 0) {
			s.first = position
		}
		if free && k == textual && len(s.texts) < textsTried {
			s.texts = append(s.texts, position)
		}
		if s.known[name] && name != strconv.Itoa(s.columns) && name != strconv.Itoa(s.columns+1) {
			s.matches++
		}
		s.columns++
	}
}

func (f *frame) isText(column int) bool { return f.kinds[column] == textual }

// inRows says whether each row is a feature, and why if that is not what was asked for.
func (s *survey) inRows(f *frame) (_ bool, why string) {
	switch {
	case f.request.FeaturesInRows || s.naming:
		return true, ""
	case s.headerHasIDs(f):
		return true, "has columns that are named for the samples"
	case s.layout != nil && !f.request.TakeAll && !f.request.IgnoreLayout && !s.taken && s.stated == none && !s.rowsHaveIDs(f):
		return true, "has the columns of " + s.layout.Name
	}
	return false, ""
}

// headerHasIDs says that the columns are the samples.
func (s *survey) headerHasIDs(f *frame) bool {
	return 2*s.matches > min(s.columns, len(s.known)) && !s.rowsHaveIDs(f) // a square table may have them both ways
}

func (s *survey) rowsHaveIDs(f *frame) bool {
	return f.rows <= 2*len(s.known) && slices.ContainsFunc([]int64{s.stated, s.index, s.first}, func(position int64) bool {
		if position == none {
			return false
		}
		cells, err := f.cells(f.table.newReader(), position)
		return err == nil && s.areKnown(cells)
	})
}

// areKnown says that cells are distinct, and mostly the other file's ids.
func (s *survey) areKnown(cells []string) bool {
	matches := 0
	for _, cell := range cells {
		if s.known[cell] {
			matches++
		}
	}
	return 2*matches > min(len(cells), len(s.known)) && 2*countDistinct(cells) > len(cells)
}

func countDistinct(cells []string) int {
	return len(slices.Compact(slices.Sorted(slices.Values(cells))))
}

// findIDs fills in the file's ids, and returns their column.
func (f *frame) findIDs(s *survey, file *source.File) (position int64, err error) {
	read := f.table.newReader()
	if s.stated != none {
		file.IDs, err = f.cells(read, s.stated)
		return s.stated, err
	}
	index := f.index.spaced()
	if s.index != none {
		if index, err = f.cells(read, s.index); err != nil {
			return none, err
		}
	}
	// An index of bare numbers is often only what filtering left, beside the true ids.
	leftover := index == nil || s.index == none && f.index.name == "" || s.unnamed && f.kinds[s.index] != textual
	if (leftover || len(s.known) > 0 && !s.areKnown(index)) && s.columns > 1 {
		for _, position := range slices.Compact(append([]int64{s.first}, s.texts...)) {
			if position == none || f.kinds[position] != textual && len(s.known) == 0 {
				continue
			}
			cells, err := f.cells(read, position)
			if err != nil {
				return none, err
			}
			if s.areKnown(cells) || leftover && position == s.first && f.kinds[position] == textual && lookLikeIDs(cells) {
				name, err := f.names.Slice(position, 1)
				file.IDs, file.IDColumn = cells, strings.Join(name, "")
				return position, err
			}
		}
	}
	if leftover && countDistinct(index) < len(index) { // each part has counted its own rows
		index = nil
	}
	file.IDs, file.RowNumbers = index, leftover && index != nil && areRowNumbers(index)
	return s.index, nil
}

// lookLikeIDs is false for a column of numbers that one typo made text.
func lookLikeIDs(cells []string) bool {
	numbers, codes := 0, 0
	for _, cell := range cells {
		if _, ok := layout.ParseCell(cell); ok {
			numbers++
		}
		if cell != "" && strings.Trim(cell, "0123456789") == "" {
			codes++
		}
	}
	return numbers == 0 || codes == len(cells) && countDistinct(cells) == len(cells)
}

func areRowNumbers(cells []string) bool {
	first, err := strconv.Atoi(cells[0])
	for i, cell := range cells {
		if cell != strconv.Itoa(first+i) {
			return false
		}
	}
	return err == nil && first>>1 == 0
}
