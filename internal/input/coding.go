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

// levels are the values of a text variable among the samples kept, in their declared order or else sorted.
func (v variable) levels(keep []bool) []string {
	set := map[string]bool{}
	for i, cell := range v.text {
		if keep[i] {
			set[cell] = true
		}
	}
	if v.declared != nil {
		return slices.DeleteFunc(slices.Clone(v.declared), func(level string) bool { return !set[level] })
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
func (m *model) code(intercept bool, notes *fault.Warnings) (*pb.CreateJobRequest, error) {
	keep, err := complete(m.all())
	if err != nil {
		return nil, err
	}
	request := &pb.CreateJobRequest{}
	if request.Y, err = codeResponse(m.response, keep, notes); err != nil {
		return nil, err
	}
	if m.weights != nil {
		request.Weights = m.weights.numbers
	}
	if m.event != nil {
		request.Event = m.event.numbers
	}
	for _, v := range m.covariates {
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

func codeResponse(v variable, keep []bool, notes *fault.Warnings) ([]float64, error) {
	y := v.numbers
	if v.text != nil {
		levels := v.levels(keep)
		if len(levels) != 2 {
			return nil, fault.New(fault.InvalidData, "the response %q in %s is text, so it must have exactly two values, but it has %d (%s); recode it as numbers or as two groups",
				v.name, describe(v.path), len(levels), source.List(levels, 6))
		}
		y = v.indicator(levels[1])
		notes.Add(fault.ResponseCoded, "The response %q was coded 0 for %.60q and 1 for %.60q.", v.name, levels[0], levels[1])
	}
	for i := range y {
		if !keep[i] {
			y[i] = math.NaN()
		}
	}
	return y, nil
}

// dummies leaves out the first level where the model has an intercept, as R does.
func dummies(v variable, keep []bool, intercept bool, notes *fault.Warnings) ([]*pb.Covariate, error) {
	levels := v.levels(keep)
	if most := min(mostLevels, max(len(keep)/2, 2), mostDummyCells/len(keep)); len(levels) > most {
		return nil, fault.New(fault.InvalidData, "the covariate %q in %s is text with %d different values (%s), and at most %d can be dummy-coded here; merge its rare values, or leave it out",
			v.name, describe(v.path), len(levels), examples(levels), most)
	}
	if len(levels) == 1 {
		notes.Add(fault.CovariateCoded, "The covariate %q is %.60q for every sample used.", v.name, levels[0])
	} else {
		notes.Add(fault.CovariateCoded, "The covariate %q is text, and was dummy-coded with %d levels: %s.", v.name, len(levels), source.List(levels, 12))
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
func noteLookalikes(name string, levels []string, notes *fault.Warnings) {
	spelling := map[string]string{}
	for _, level := range levels {
		plain := strings.ToLower(strings.TrimFunc(level, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsPunct(r) && r != '-' }))
		if other, seen := spelling[plain]; seen && plain != "" {
			notes.Add(fault.CovariateCoded, "The covariate %q has both %.60q and %.60q, which were coded as different levels. If they are one, spell them alike.", name, other, level)
		}
		spelling[plain] = level
	}
}
