package job

import (
	"cmp"
	"context"

	"google.golang.org/protobuf/proto"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/method"
)

// fewestSigmaColumns is the least with which σ is still worth estimating.
const fewestSigmaColumns = 16

// Fitted is a job that has not started, whose defaults have been shrunk to fit some memory.
type Fitted struct {
	Memory
	request *pb.CreateJobRequest
	plan    plan
	cuts    *statepb.Cuts
	cost    func(Memory) int64
}

// Fit leaves a job as it is if its cost is well within capacity. Otherwise it halves the default contenders, which changes
// no exact answer (but a threshold may then hold fewer hits), and only if that is not enough the columns that estimate σ. What it returns may still cost too much.
func Fit(req *pb.CreateJobRequest, capacity int64, cost func(Memory) int64) (*Fitted, error) {
	p, err := checkShape(req)
	if err != nil {
		return nil, err
	}
	f := &Fitted{request: req, plan: p, cost: cost}
	if f.Memory, err = p.footprint(req, nil); err != nil {
		return nil, err
	}
	roomy := capacity / 4 * 3 // so that it need not have the server to itself
	if f.Cost() <= roomy {
		return f, nil
	}
	usual, o := p.newBudget(req, nil, len(req.Y), 0), req.GetOptions()
	fewest := cmp.Or(int(o.GetContenders()), min(usual.Contenders, cmp.Or(int(o.GetK()), method.DefaultK)))
	sigmaColumns := 0
	if columns := max(usual.fullFit, 2*usual.perHalf); f.cut(fewest, 0).Cost() > capacity {
		for columns > fewestSigmaColumns && f.cut(fewest, sigmaColumns).Cost() > roomy {
			columns = max(columns/2, fewestSigmaColumns)
			sigmaColumns = columns
		}
	}
	least := f.cut(fewest, sigmaColumns).Cost()
	enough := max(roomy, min(capacity, least+least/16)) // beyond which fewer would save next to nothing
	contenders := usual.Contenders
	for contenders > fewest && f.cut(contenders, sigmaColumns).Cost() > enough {
		contenders = max(contenders/2, fewest)
	}
	return f.cut(contenders, sigmaColumns), nil
}

// Cost is by the measure that Fit was given.
func (f *Fitted) Cost() int64 { return f.cost(f.Memory) }

// Start is New for the fitted job.
func (f *Fitted) Start() (*Job, error) { return start(f.request, f.cuts, false) }

// Run does the whole of the fitted job in this process.
func (f *Fitted) Run(ctx context.Context, m block.Matrix, progress func(pass int, doneColumns, totalColumns int64)) (*pb.Result, error) {
	return run(ctx, f.request, f.cuts, m, progress)
}

func (f *Fitted) cut(contenders, sigmaColumns int) *Fitted {
	less := *f
	less.cuts = &statepb.Cuts{SigmaColumns: uint32(sigmaColumns)}
	return less.with(func(req *pb.CreateJobRequest) { req.Options.Contenders = new(int32(contenders)) })
}

// with takes a change that makes the job no larger. One that its other options forbid has no effect.
func (f *Fitted) with(change func(*pb.CreateJobRequest)) *Fitted {
	other := *f
	other.request = withOptions(f.request, proto.CloneOf(cmp.Or(f.request.Options, &pb.Options{})))
	change(other.request)
	var err error
	if other.plan, err = checkShape(other.request); err == nil {
		other.Memory, err = other.plan.footprint(other.request, other.cuts)
	}
	if err != nil {
		return f
	}
	return &other
}

// Advice names what takes the memory, by finding the change that saves the most. It ends in "or ".
func (f *Fitted) Advice() string {
	o := f.request.GetOptions()
	advice, least := "most is for the number of samples, so use fewer, or ", f.Cost()/4*3
	for _, remedy := range []struct {
		advice string
		change func(*pb.CreateJobRequest)
	}{
		{"most is for the contenders, so lower `contenders` or leave it out, or ", func(r *pb.CreateJobRequest) {
			r.Options.Contenders = new(min(o.GetContenders(), cmp.Or(o.GetK(), method.DefaultK)))
		}},
		{"most is for the estimate of sigma, so give `sigma`, or ", func(r *pb.CreateJobRequest) { r.Options.Sigma = new(1.0) }},
		{"most is for the selected columns, so lower `k`, or ", func(r *pb.CreateJobRequest) {
			if r.Options.K = new(int32(1)); o.GetContenders() <= cmp.Or(o.GetK(), method.DefaultK) {
				r.Options.Contenders = r.Options.K
			}
		}},
		{"most is for a fit on all columns, so use a `method` that screens first, or ", func(r *pb.CreateJobRequest) {
			if o.GetK() == 0 && o.GetThreshold() == 0 {
				r.Options.Method, r.Options.Lambda = pb.Method_METHOD_SCREEN, nil
			}
		}},
		{"most is for the covariates, so use fewer, or ", func(r *pb.CreateJobRequest) { r.Covariates = nil }},
		{"most is for the contrasts, so ask for fewer in `contrast`, or ", func(r *pb.CreateJobRequest) { r.Options.Contrast = nil }},
	} {
		if cost := f.with(remedy.change).Cost(); cost < least {
			advice, least = remedy.advice, cost
		}
	}
	return advice
}
