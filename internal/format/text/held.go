package text

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/headers"
	"github.com/screend/screend/internal/format/source"
)

// held is a column, or a row when features are in rows, that is kept as text.
type held struct {
	name   string
	cells  []string
	role   role
	line   int  // of a row
	first  bool // the table's first column
	taken  bool
	column headers.Column // in a known layout
}

// mostHeld bounds what a pattern may take.
const mostHeld = 1 << 14

func (t *table) holdsEnough() bool { return len(t.held) >= mostUnasked+len(t.Take) }

func (t *table) hold(h *held, line int) error {
	if len(t.held) == mostHeld {
		return fault.New(fault.LimitExceeded, "%q would give over %d covariates; name fewer", displayName(t.Path), mostHeld)
	}
	if (t.asked.Names(h.name) || t.asked.IsID(h.name)) && slices.ContainsFunc(t.held, func(other *held) bool { return other.name == h.name }) {
		return t.failAt(line, ": the name %s occurs twice, so it is not clear which is meant; rename one", show(h.name))
	}
	t.held = append(t.held, h)
	return nil
}

func (t *table) lineOf(h *held, sample int) int {
	if t.transposed {
		return h.line
	}
	return t.sampleLines[sample]
}

func (t *table) decodeHeld() error {
	for _, h := range t.held {
		for i, raw := range h.cells {
			if h != t.ids && h != t.maybeIDs && !t.mayBeUsed(h) {
				h.cells[i] = guessText(raw) // a column that nobody asked for is no reason to refuse the file
				continue
			}
			var err error
			if h.cells[i], err = t.text(raw, t.lineOf(h, i)); err != nil {
				return err
			}
		}
	}
	return nil
}

// variables reads the taken columns, and settles the file's decimal mark.
func (t *table) variables() ([]source.Variable, error) {
	var variables []source.Variable
	var others marks // of columns that may go unused
	for _, h := range t.held {
		if !h.taken && (h.role != candidate || h == t.ids) {
			continue
		}
		v, m := t.variable(h)
		switch {
		case v.Numbers == nil:
		case t.mayBeUsed(h):
			if i := slices.IndexFunc(v.Numbers, func(x float64) bool { return math.IsInf(x, 0) }); i >= 0 && !h.taken {
				return nil, t.failAt(t.lineOf(h, i), ", column %s: %s is infinite; correct it or write NA", show(h.name), show(v.Text[i]))
			}
			t.marks.add(m, 0)
		case t.unsure(m):
			v.Numbers, v.FirstText, v.FirstTextAt = nil, m.comma.text, "line "+strconv.Itoa(m.comma.line)
		default:
			others.add(m, 0)
		}
		if coded := v.Blank(h.column.Missing...); coded > 0 && t.asked.Takes(h.name) {
			t.note(fault.MissingCode, "%s is missing for %s, where it has a code for that (%s)", show(h.name), source.Plural(coded, "sample"), strings.Trim(fmt.Sprint(h.column.Missing), "[]"))
		}
		if v.CaseControl = h.column.Role == headers.Phenotype; h.taken {
			variables = append(variables, v)
		}
	}
	t.marks.comma.certain = t.marks.comma.certain || others.comma.certain && !others.point.seen()
	t.marks.point.certain = t.marks.point.certain || others.point.certain
	return variables, t.settleMark(t.marks, t.delimiter)
}

// mayBeUsed is false of a column that TakeAll brings along though the response is another.
func (t *table) mayBeUsed(h *held) bool {
	return !t.TakeAll || t.asked.Takes(h.name) || t.Response == ""
}

// unsure is true of marks that settleMark would refuse.
func (t *table) unsure(m marks) bool {
	return m.comma.seen() && (m.point.seen() || !m.comma.certain && t.delimiter != ';')
}

func (t *table) variable(h *held) (source.Variable, marks) {
	v := source.Variable{Name: h.name, Numbers: make([]float64, len(h.cells)), Text: slices.Clone(h.cells), Lines: t.sampleLines}
	if t.transposed {
		v.Lines = []int{h.line}
	}
	var m marks
	var unclears []int
	firstWord := -1
	for i, text := range h.cells {
		cell := t.value([]byte(text))
		v.Numbers[i] = cell.number
		switch cell.kind {
		case number:
			v.NumericCells++
			if t.decimal == 0 {
				m.see(cell, []byte(text), t.lineOf(h, i))
			}
		case word:
			if firstWord < 0 {
				firstWord = i
			}
		case unclear:
			unclears = append(unclears, i)
		default:
			v.Text[i] = ""
		}
	}
	if firstWord >= 0 {
		v.Numbers, v.FirstText, v.FirstTextAt = nil, h.cells[firstWord], "line "+strconv.Itoa(t.lineOf(h, firstWord))
		return v, m
	}
	for _, i := range unclears {
		v.Text[i] = ""
	}
	return v, m
}
