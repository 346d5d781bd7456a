// Package method selects columns and makes the inference. Each method is a small
// state machine: it asks a query, and from the summary makes the next query or the result.
package method

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/noise"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// negligible is the share of a vector's norm that is only rounding once most of it is projected out.
const negligible = 1e-11

// Problem is all that is known before the first column. It never changes.
type Problem struct {
	// Request has its contenders and any seed filled in, so it makes the same Problem again.
	Request *pb.CreateJobRequest
	Memory  Memory
	// Local, set before Start, promises that this process scans every pass and stores none.
	Local bool

	*stream.Space
	traits
	budget
	options  *pb.Options
	y        []float64 // adjusted
	warnings []string
}

// NewProblem checks a request and adjusts its response. It keeps the request's slices.
func NewProblem(req *pb.CreateJobRequest) (*Problem, error) {
	memory, err := Footprint(req)
	if err != nil {
		return nil, err
	}
	keep, err := completeSamples(req)
	if err != nil {
		return nil, err
	}
	p := &Problem{Memory: memory, options: proto.CloneOf(cmp.Or(req.Options, &pb.Options{})), warnings: slices.Clone(req.Notes)}
	p.traits, _ = traitsOf(p.options.Method)
	design, redundant := adjust.NewDesign(keep, !p.options.NoIntercept, covariateValues(req))
	if len(redundant) > 0 {
		p.warnings = append(p.warnings, fmt.Sprintf("Covariates left out for being constant or spanned by earlier ones: %s.",
			list(redundant, func(i int) string { return covariateName(req, i) })))
	}
	p.Space = stream.NewSpace(design, topk.Likeness{Sign: p.nnls, Scale: p.options.NoStandardize}, req.WidestEncoding)
	if err := p.setResponse(req.Y); err != nil {
		return nil, err
	}
	p.budget = newBudget(req, p.traits, p.Kept(), p.Rank())
	p.options.Contenders = new(int32(p.contenders))
	if p.options.Randomize != nil && p.options.Seed == nil {
		p.options.Seed = new(int64(rand.Int32()))
	}
	p.Request = &pb.CreateJobRequest{
		Y: req.Y, Covariates: req.Covariates, Options: p.options,
		WidestEncoding: req.WidestEncoding, SampleKey: req.SampleKey, Notes: req.Notes,
	}
	return p, nil
}

// completeSamples marks the samples that have the response and every covariate.
func completeSamples(req *pb.CreateJobRequest) ([]bool, error) {
	keep := slices.Repeat([]bool{true}, len(req.Y))
	for i, values := range slices.Insert(covariateValues(req), 0, req.Y) {
		name := "the response"
		if i > 0 {
			name = "covariate " + covariateName(req, i-1)
		}
		if len(values) != len(keep) {
			return nil, badData("%s has %d values but the response has %d; give one for each sample", name, len(values), len(keep))
		}
		largest := 0.0
		for sample, v := range values {
			switch {
			case math.IsNaN(v):
				keep[sample] = false
			case math.Abs(v) > maxScale:
				return nil, badData("%s is %g at sample %d (counting from 1), beyond the limit of %g; correct the value, or mark it missing",
					name, v, sample+1, maxScale)
			default:
				largest = max(largest, math.Abs(v))
			}
		}
		if largest > 0 && largest < minScale {
			return nil, badData("%s has only values under %g in size; rescale it", name, minScale)
		}
	}
	if !slices.Contains(keep, true) {
		return nil, badData("none of the %d samples has the response and every covariate; check for a column that is all missing", len(keep))
	}
	return keep, nil
}

func (p *Problem) setResponse(raw []float64) error {
	freedom := p.Kept() - p.Rank()
	if freedom < 1 {
		return badData("the %d usable samples leave nothing to explain after the intercept and covariates, which take %d; "+
			"use more samples or fewer covariates", p.Kept(), p.Rank())
	}
	kept := compact(slices.Clone(raw), p.Keep())
	p.y = slices.Clone(raw)
	p.Residual(p.y)
	switch {
	case len(kept) > 1 && floats.Min(kept) == floats.Max(kept):
		return badData("the response is constant (%g in all %d usable samples); check that it is the right column", kept[0], len(kept))
	case linalg.Norm(p.y) <= negligible*linalg.Norm(kept):
		return badData("the response is constant once the intercept and covariates are taken out; check that it is not among the covariates")
	case int(p.options.GetK()) > freedom:
		return fault.New(fault.NoAnswer, "`k` is %d, but %d usable samples allow at most %d once the intercept and covariates have taken %d; lower `k`",
			p.options.GetK(), p.Kept(), freedom, p.Rank())
	}
	return nil
}

// selectionResponse is the adjusted response that selection sees: y, or y with its noise.
func (p *Problem) selectionResponse(sigma float64) []float64 {
	if p.options.Randomize == nil {
		return p.y
	}
	noised, draws := slices.Clone(p.y), noise.Normal(p.options.GetSeed(), p.Kept())
	scale := sigma * math.Sqrt(p.options.GetRandomize())
	for sample, kept := range p.Keep() {
		if kept {
			noised[sample] += scale * draws[0]
			draws = draws[1:]
		}
	}
	p.Residual(noised)
	return noised
}

// compact moves the marked entries to the front of v, and returns them.
func compact(v []float64, keep []bool) []float64 {
	kept := v[:0]
	for i, value := range v {
		if keep[i] {
			kept = append(kept, value)
		}
	}
	return kept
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
