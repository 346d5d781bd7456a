package input

import (
	"fmt"
	"math"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// variable is the response or a covariate, in the order of DATA's samples.
type variable struct {
	name, path string
	numbers    []float64 // NaN where missing
	text       []string  // instead of numbers; "" where missing
	declared   []string  // the order of the levels, if they have one
}

// column is a variable as its file has it, with the row of each of DATA's samples.
type column struct {
	source.Variable
	path string
	rows []int
}

// first is the first row in use whose number passes a test, or unmatched.
func (c column) first(test func(float64) bool) int {
	for _, row := range c.rows {
		if row != unmatched && c.Numbers != nil && test(c.Numbers[row]) {
			return row
		}
	}
	return unmatched
}

// refuse reports a cell. The format follows "the column NAME ".
func (c column) refuse(place, format string, args ...any) error {
	return fault.New(fault.InvalidData, "%s, %s: the column %q %s", describe(c.path), place, c.Name, fmt.Sprintf(format, args...))
}

// values gives each sample the cell in its row.
func (c column) values() (variable, error) {
	v, path, rows := c.Variable, c.path, c.rows
	if row := c.first(func(x float64) bool { return math.IsInf(x, 0) }); row != unmatched {
		return variable{}, c.refuse(c.Place(row), "has an infinite value; correct it or write NA")
	}
	if v.Numbers != nil {
		return variable{name: v.Name, path: path, numbers: gather(v.Numbers, rows, math.NaN())}, nil
	}
	if v.FirstText == v.Name && v.NumericCells > 0 {
		return variable{}, fault.New(fault.InvalidData, "%s, %s repeats the header, as when files are joined end to end; remove it", describe(path), v.FirstTextAt)
	}
	present := 0
	for _, cell := range v.Text {
		if cell != "" {
			present++
		}
	}
	if 2*v.NumericCells >= present && present > 0 {
		return variable{}, c.refuse(v.FirstTextAt,
			"has %.60q among numbers; correct it, or if it means missing, give %s, or start every value with a letter if they are categories",
			v.FirstText, source.Advise("missing", v.FirstText))
	}
	return variable{name: v.Name, path: path, text: gather(v.Text, rows, ""), declared: v.Levels}, nil
}

// weights makes a weight of 0 a missing one, as both drop the sample.
func (c column) weights() (*variable, error) {
	const rule = "and a weight must be a finite number that is not negative; correct it, or write 0 to drop the sample"
	if c.Numbers == nil {
		return nil, c.refuse(c.FirstTextAt, "has %.60q, %s", c.FirstText, rule)
	}
	if row := c.first(func(x float64) bool { return x < 0 || math.IsInf(x, 0) }); row != unmatched {
		return nil, c.refuse(c.Place(row), "has %v, %s", c.Numbers[row], rule)
	}
	v, err := c.values()
	for i, weight := range v.numbers {
		if weight == 0 {
			v.numbers[i] = math.NaN()
		}
	}
	return &v, err
}

func (c column) event() (*variable, error) {
	const rule = "and an event is 1 or TRUE where it happened, and 0 or FALSE where the time is censored (or 2 and 1); recode it so"
	if c.Numbers == nil {
		c.Numbers = make([]float64, len(c.Text))
		for row, cell := range c.Text {
			var known bool
			if c.Numbers[row], known = eventWords[strings.ToLower(cell)]; !known {
				return nil, c.refuse(c.Place(row), "has %.60q, %s", cell, rule)
			}
		}
	}
	censored := 1.0
	if c.first(func(x float64) bool { return x == 0 }) != unmatched {
		censored = 0
	}
	if row := c.first(func(x float64) bool { return x != censored && x != censored+1 && !math.IsNaN(x) }); row != unmatched {
		return nil, c.refuse(c.Place(row), "has %v, %s", c.Numbers[row], rule)
	}
	v, err := c.values()
	return &v, err
}

var eventWords = map[string]float64{"": math.NaN(), "0": 0, "1": 1, "2": 2, "f": 0, "t": 1, "false": 0, "true": 1}

func gather[T any](cells []T, rows []int, missing T) []T {
	gathered := make([]T, len(rows))
	for i, row := range rows {
		if row == unmatched {
			gathered[i] = missing
		} else {
			gathered[i] = cells[row]
		}
	}
	return gathered
}

func (v variable) missing(sample int) bool {
	if v.text != nil {
		return v.text[sample] == ""
	}
	return math.IsNaN(v.numbers[sample])
}
