package job

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/fault"
)

const (
	maxSamples    = 100_000_000
	maxCovariates = 10_000
	// maxFitted is for a likelihood, whose every step costs the square of their number.
	maxFitted = 1000
)

var codeForm = regexp.MustCompile(`^[a-z0-9-]{1,64}$`)

// checkShape checks all of a request but its values.
func checkShape(req *pb.CreateJobRequest) (plan, error) {
	p, err := newPlan(req.GetOptions(), len(req.GetWeights()) > 0, len(req.GetEvent()) > 0)
	switch {
	case err != nil:
	case pb.Encoding_name[int32(req.GetWidestEncoding())] == "":
		err = wrongOption("widest_encoding is %d; use one that the API lists, or leave it out", req.WidestEncoding)
	case len(req.GetY()) == 0:
		err = badData("the response is empty; give one value for each sample")
	case len(req.Y) > maxSamples:
		err = fault.New(fault.LimitExceeded, "there are %d samples; the limit is %d", len(req.Y), maxSamples)
	case len(req.Covariates) > maxCovariates:
		err = fault.New(fault.LimitExceeded, "there are %d covariates; the limit is %d", len(req.Covariates), maxCovariates)
	case len(req.Covariates) > maxFitted && p.family.Likelihood:
		err = fault.New(fault.LimitExceeded, "there are %d covariates; the limit with %s is %d", len(req.Covariates), p.family.Name, maxFitted)
	case len(req.NoteCodes) > 0 && len(req.NoteCodes) != len(req.Notes),
		slices.ContainsFunc(req.NoteCodes, func(code string) bool { return !codeForm.MatchString(code) }):
		err = wrongOption("note_codes must have a code for each note, of at most 64 lower-case letters, digits and hyphens; or leave it out")
	}
	return p, err
}

// completeSamples marks the samples that have every variable, and a weight above 0.
func completeSamples(req *pb.CreateJobRequest) ([]bool, error) {
	keep := slices.Repeat([]bool{true}, len(req.Y))
	err := dropMissing(keep, "the response", req.Y)
	for i := 0; err == nil && i < len(req.Covariates); i++ {
		err = dropMissing(keep, "covariate "+covariateName(req, i), req.Covariates[i].GetValues())
	}
	if err == nil && len(req.Event) > 0 {
		err = dropMissing(keep, "`event`", req.Event)
	}
	if err == nil && len(req.Weights) > 0 {
		err = dropWeightless(keep, req.Weights)
	}
	if err == nil && !slices.Contains(keep, true) {
		err = badData("none of the %d samples has the response and every other variable of the model; "+
			"check for a column that is all missing, or weights that are all 0", len(keep))
	}
	return keep, err
}

func dropMissing(keep []bool, name string, values []float64) error {
	if len(values) != len(keep) {
		return badData("%s has %d values but the response has %d; give one for each sample", name, len(values), len(keep))
	}
	largest := 0.0
	for sample, v := range values {
		switch {
		case math.IsNaN(v):
			keep[sample] = false
		case math.Abs(v) > maxScale:
			return badData("%s is %g at sample %d (counting from 1), beyond the limit of %g; correct the value, or mark it missing",
				name, v, sample+1, maxScale)
		default:
			largest = max(largest, math.Abs(v))
		}
	}
	if largest > 0 && largest < minScale {
		return badData("%s has only values under %g in size; rescale it", name, minScale)
	}
	return nil
}

func dropWeightless(keep []bool, weights []float64) error {
	if err := dropMissing(keep, "`weights`", weights); err != nil {
		return err
	}
	for sample, w := range weights {
		switch {
		case w == 0:
			keep[sample] = false
		case w < 0:
			return badData("`weights` is negative (%g) at sample %d (counting from 1); give each sample the inverse of its variance, or 0 to drop it",
				w, sample+1)
		case w < adjust.MinWeight || w > adjust.MaxWeight:
			return badData("`weights` is %g at sample %d (counting from 1); rescale them to between %g and %g, or give 0 to drop the sample",
				w, sample+1, adjust.MinWeight, adjust.MaxWeight)
		}
	}
	return nil
}

func covariateValues(req *pb.CreateJobRequest) [][]float64 {
	values := make([][]float64, len(req.Covariates))
	for i, c := range req.Covariates {
		values[i] = c.GetValues()
	}
	return values
}

func covariateName(req *pb.CreateJobRequest, i int) string {
	if name := req.Covariates[i].GetName(); name != "" {
		return fmt.Sprintf("%q", name)
	}
	return fmt.Sprintf("number %d", i+1)
}

func badData(format string, args ...any) error { return fault.New(fault.InvalidData, format, args...) }
