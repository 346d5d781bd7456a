package input

import (
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

const (
	mostLevels     = 256
	mostDummyCells = 1 << 27 // 1 GiB
)

// variable is the response or a covariate, in the order of DATA's samples.
type variable struct {
	name, path string
	numbers    []float64 // NaN where missing
	text       []string  // instead of numbers; "" where missing
}

// newVariable gives each sample the cell in its row.
func newVariable(v source.Variable, path string, rows []int) (variable, error) {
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
		return variable{}, fault.New(fault.InvalidData,
			"%s, %s: the column %q has %.60q among numbers; correct it, or leave it empty if it is missing, or start every value with a letter if they are categories",
			describe(path), v.FirstTextAt, v.Name, v.FirstText)
	}
	return variable{name: v.Name, path: path, text: gather(v.Text, rows, "")}, nil
}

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

// levels are the sorted values of a text variable among the samples kept.
func (v variable) levels(keep []bool) []string {
	set := map[string]bool{}
	for i, cell := range v.text {
		if keep[i] {
			set[cell] = true
		}
	}
	return slices.Sorted(maps.Keys(set))
}

func (v variable) indicator(level string) []float64 {
	values := make([]float64, len(v.text))
	for i, cell := range v.text {
		if cell == level {
			values[i] = 1
		}
	}
	return values
}

// code turns the variables into a request's numbers. The response is NaN on every dropped sample.
func code(response variable, covariates []variable, intercept bool, notes *notes) (*pb.CreateJobRequest, error) {
	keep, err := complete(append([]variable{response}, covariates...))
	if err != nil {
		return nil, err
	}
	request := &pb.CreateJobRequest{}
	if request.Y, err = codeResponse(response, keep, notes); err != nil {
		return nil, err
	}
	for _, v := range covariates {
		coded := []*pb.Covariate{{Name: v.name, Values: v.numbers}}
		if v.text != nil {
			if coded, err = dummies(v, keep, intercept, notes); err != nil {
				return nil, err
			}
			// All of one factor's levels together span the intercept.
			intercept = true
		}
		for _, c := range coded {
			c.Name = strings.ToValidUTF8(c.Name, "\uFFFD")
		}
		request.Covariates = append(request.Covariates, coded...)
	}
	return request, nil
}

// complete marks the samples that have every variable.
func complete(variables []variable) ([]bool, error) {
	keep := slices.Repeat([]bool{true}, len(variables[0].numbers)+len(variables[0].text))
	for _, v := range variables {
		for i := range keep {
			keep[i] = keep[i] && !v.missing(i)
		}
		if !slices.Contains(keep, true) {
			return nil, fault.New(fault.InvalidData, "no sample is left once those lacking %q in %s are dropped; check that column for missing values",
				v.name, describe(v.path))
		}
	}
	return keep, nil
}

func codeResponse(v variable, keep []bool, notes *notes) ([]float64, error) {
	const approximate = "The method assumes Gaussian noise, so the intervals and p-values are approximate."
	y := v.numbers
	if v.text != nil {
		levels := v.levels(keep)
		if len(levels) != 2 {
			return nil, fault.New(fault.InvalidData, "the response %q in %s is text, so it must have exactly two values, but it has %d (%s); recode it as numbers or as two groups",
				v.name, describe(v.path), len(levels), list(levels, 6))
		}
		y = v.indicator(levels[1])
		notes.add("The response %q was coded 0 for %.60q and 1 for %.60q. %s", v.name, levels[0], levels[1], approximate)
	}
	values := map[float64]bool{}
	for i := range y {
		if !keep[i] {
			y[i] = math.NaN()
		} else if len(values) <= 2 {
			values[y[i]] = true
		}
	}
	if v.text == nil && len(values) == 2 {
		notes.add("The response %q has only two values. %s", v.name, approximate)
	}
	return y, nil
}

// dummies leaves out the first level where the model has an intercept, as R does.
func dummies(v variable, keep []bool, intercept bool, notes *notes) ([]*pb.Covariate, error) {
	levels := v.levels(keep)
	if most := min(mostLevels, max(len(keep)/2, 2), mostDummyCells/len(keep)); len(levels) > most {
		return nil, fault.New(fault.InvalidData, "the covariate %q in %s is text with %d different values (%s), and at most %d can be dummy-coded here; merge its rare values, or leave it out",
			v.name, describe(v.path), len(levels), examples(levels), most)
	}
	if len(levels) == 1 {
		notes.add("The covariate %q is %.60q for every sample used.", v.name, levels[0])
	} else {
		notes.add("The covariate %q is text, and was dummy-coded with %d levels: %s.", v.name, len(levels), list(levels, 12))
	}
	noteLookalikes(v.name, levels, notes)
	if intercept {
		levels = levels[1:]
	}
	var coded []*pb.Covariate
	for _, level := range levels {
		coded = append(coded, &pb.Covariate{Name: v.name + "=" + level, Values: v.indicator(level)})
	}
	return coded, nil
}

// noteLookalikes leaves signs alone, as in "ER+" and "ER-".
func noteLookalikes(name string, levels []string, notes *notes) {
	spelling := map[string]string{}
	for _, level := range levels {
		plain := strings.ToLower(strings.TrimFunc(level, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsPunct(r) && r != '-' }))
		if other, seen := spelling[plain]; seen && plain != "" {
			notes.add("The covariate %q has both %.60q and %.60q, which were coded as different levels. If they are one, spell them alike.", name, other, level)
		}
		spelling[plain] = level
	}
}
