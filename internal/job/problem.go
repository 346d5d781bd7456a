package job

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"google.golang.org/protobuf/proto"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/family"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method"
	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/noise"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// negligible is the share of a vector's norm that is only rounding once most of it is projected out.
const negligible = 1e-11

// problem is all that is known before the first column. It never changes.
type problem struct {
	// request has its options filled in, so it makes the same problem again.
	request *pb.CreateJobRequest
	options *pb.Options
	plan
	budget
	cuts   *statepb.Cuts // nil unless memory was short when the job was made
	memory Memory
	// local promises that this process scans every pass and stores none.
	local bool

	*stream.Space
	response family.Family
	y        []float64 // the working response, adjusted
	warnings fault.Warnings
}

// newProblem checks a request and adjusts its response. It keeps the request's slices.
func newProblem(req *pb.CreateJobRequest, cuts *statepb.Cuts) (p *problem, err error) {
	p = &problem{cuts: cuts}
	if p.plan, err = checkShape(req); err != nil {
		return nil, err
	}
	if p.memory, err = p.footprint(req, cuts); err != nil {
		return nil, err
	}
	p.options, p.warnings = proto.CloneOf(cmp.Or(req.Options, &pb.Options{})), fault.JoinWarnings(req.Notes, req.NoteCodes)
	if err := p.setResponse(req); err != nil {
		return nil, err
	}
	p.budget = p.newBudget(req, cuts, p.Kept(), p.Rank())
	p.fillOptions()
	p.request = withOptions(req, p.options)
	return p, nil
}

// withOptions shares all else with the request.
func withOptions(req *pb.CreateJobRequest, o *pb.Options) *pb.CreateJobRequest {
	return &pb.CreateJobRequest{
		Y: req.Y, Covariates: req.Covariates, Weights: req.Weights, Event: req.Event, Options: o,
		WidestEncoding: req.WidestEncoding, SampleKey: req.SampleKey, Notes: req.Notes, NoteCodes: req.NoteCodes,
	}
}

func (p *problem) fillOptions() {
	o := p.options
	o.Contenders = new(int32(p.Contenders))
	if o.Randomize != nil && o.Seed == nil {
		o.Seed = new(int64(rand.Int32()))
	}
	if !p.partial(o) {
		o.Target = pb.Target_TARGET_MARGINAL
	}
	if !p.method.Takes.Has(method.GivenSet) {
		o.Condition = pb.Condition_CONDITION_COLUMN
	}
}

// partial reports whether the slopes are those of one regression.
func (p plan) partial(o *pb.Options) bool {
	return p.method.Takes.Has(method.Partial) && o.GetTarget() != pb.Target_TARGET_MARGINAL
}

// setResponse has the family make its working problem, and adjusts that.
func (p *problem) setResponse(req *pb.CreateJobRequest) error {
	keep, err := completeSamples(req)
	if err != nil {
		return err
	}
	if kept := compact(slices.Clone(req.Y), keep); len(kept) > 1 && floats.Min(kept) == floats.Max(kept) && !p.family.Timed {
		return badData("the response is constant (%g in all %d usable samples); check that it is the right column", kept[0], len(kept))
	}
	data := family.Data{Keep: keep, Y: req.Y, Event: req.Event, Covariates: covariateValues(req), Intercept: !p.options.NoIntercept}
	if len(req.Weights) > 0 {
		data.Weights = req.Weights
	}
	if p.response, err = p.family.New(data); err != nil {
		return err
	}
	working := p.response.Working()
	p.warnings.Extend(working.Warnings...)
	design, redundant := adjust.NewDesign(keep, data.Intercept, working.Weights, data.Covariates)
	if len(redundant) > 0 {
		p.warnings.Add(fault.RedundantCovariates, "Covariates left out for being constant or spanned by earlier ones: %s.",
			fault.List(redundant, func(i int) string { return covariateName(req, i) }))
	}
	p.Space = stream.NewSpace(design, topk.Likeness{Sign: p.method.Signed, Scale: p.options.NoStandardize}, req.WidestEncoding)
	return p.adjustResponse(working.Response)
}

func (p *problem) adjustResponse(raw []float64) error {
	p.y = slices.Clone(raw)
	p.Weigh(p.y)
	p.Residual(p.y)
	squares, weights := 0.0, p.Weights()
	for sample, kept := range p.Keep() {
		if kept && weights == nil {
			squares += raw[sample] * raw[sample]
		} else if kept {
			squares += weights[sample] * raw[sample] * raw[sample]
		}
	}
	switch freedom := p.Kept() - p.Rank(); {
	case freedom < 1:
		return badData("the %d usable samples leave nothing to explain after the intercept and covariates, which take %d; "+
			"use more samples or fewer covariates", p.Kept(), p.Rank())
	case linalg.Norm(p.y) <= negligible*math.Sqrt(squares):
		return badData("the response is constant once the intercept and covariates are taken out; check that it is not among the covariates")
	case int(p.options.GetK()) > freedom:
		return fault.New(fault.NoAnswer, "`k` is %d, but %d usable samples allow at most %d once the intercept and covariates have taken %d; lower `k`",
			p.options.GetK(), p.Kept(), freedom, p.Rank())
	}
	return nil
}

// selectionResponse is the adjusted response that selection sees: y, or y with its noise.
func (p *problem) selectionResponse(sigma float64) []float64 {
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
