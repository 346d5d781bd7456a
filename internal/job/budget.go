package job

import (
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method"
	"github.com/screend/screend/internal/stream"
)

// maxBytes bounds what k or contenders can ask for.
const maxBytes = 16 << 30

// budget is how many columns a job holds, for each purpose. It depends only on the request's shape.
type budget struct {
	method.Room
	perHalf int // screened in each half to estimate σ
	fullFit int // the most columns for which σ comes from a fit on all
}

// newBudget is for a job that keeps so many samples, with Z of that rank.
func (p plan) newBudget(req *pb.CreateJobRequest, kept, rank int) budget {
	o, vector := req.GetOptions(), 8*len(req.Y)
	b := budget{Room: p.method.Room(method.Size{
		Samples: len(req.Y), ColumnBytes: block.ColumnBytes(req.WidestEncoding, len(req.Y)), Freedom: kept - rank,
		K: int(o.GetK()), Contenders: int(o.GetContenders()), Contrasts: len(o.GetContrast()),
	})}
	if p.estimatesSigma(o) {
		// These ignore the encoding and the contenders, so that σ does too.
		half := kept / 2
		b.perHalf = max(0, min(half/4, 200, (half-rank)/2, method.HeldBytes/(2*vector)))
		b.fullFit = min((kept-rank)/2, 1000, max(32, method.HeldBytes/vector))
	}
	return b
}

// Memory bounds what a job takes, in bytes.
type Memory struct {
	Job    int64 // at rest, until done
	Scan   int64 // more for each scan in flight
	Finish int64 // more while a pass is being finished
}

// Footprint checks a request's options and size, and bounds its memory without allocating any.
func Footprint(req *pb.CreateJobRequest) (Memory, error) {
	p, err := checkShape(req)
	if err != nil {
		return Memory{}, err
	}
	return p.footprint(req)
}

func (p plan) footprint(req *pb.CreateJobRequest) (Memory, error) {
	samples, covariates := len(req.Y), len(req.Covariates)
	b := p.newBudget(req, samples, 0)
	const sigmaVectors = 3
	shape := stream.Shape{
		Samples: samples, Rank: covariates + 1, Encoding: req.WidestEncoding,
		Vectors: max(sigmaVectors, b.Vectors), Gates: b.Gates, Races: b.Races, Places: b.Places,
	}
	carried := stream.Shape{Samples: samples, Encoding: req.WidestEncoding, Kept: b.Carried}
	vector, targets := 8*int64(samples), b.Selected+len(req.GetOptions().GetContrast())
	// Vectors are held twice: as they are, and as a probe.
	query := 2*vector*int64(shape.Vectors) + 128*int64(shape.Gates) + 1024*int64(targets)
	workers := shape.ScanBytes()
	if shape.Kept = b.Contenders + 2*b.perHalf; b.fullFit > b.Contenders {
		shape.Kept += b.fullFit
	}
	shape.Kept = max(shape.Kept, b.Ranked)

	const ownVectors = 10 // the response, its noised form and the fingerprints' vectors
	designVectors := 3 * covariates
	if len(req.Weights) > 0 || p.family.Likelihood {
		designVectors += 2*covariates + 6
	}
	terms := b.Dense
	if !p.partial(req.GetOptions()) {
		terms = 1
	}
	familyKeeps, familyNeeds := p.family.Memory(samples, covariates+1, targets, terms)
	width := int64(max(b.Dense, b.perHalf, b.fullFit))
	memory := Memory{
		Job:    vector*int64(ownVectors+designVectors) + query + shape.BoardBytes() + carried.BoardBytes() + familyKeeps,
		Scan:   shape.ScanBytes(),
		Finish: vector*(ownVectors+width+int64(b.Dense+designVectors)) + 32*width*width + query + workers + familyNeeds,
	}
	if max(shape.BoardBytes(), vector*int64(b.Dense)) > maxBytes {
		return Memory{}, fault.New(fault.LimitExceeded, "holding %d columns of %d samples would take more than the limit of %d GiB; "+
			"lower `k` or `contenders`", max(b.Contenders, b.Dense), samples, maxBytes>>30)
	}
	return memory, nil
}
