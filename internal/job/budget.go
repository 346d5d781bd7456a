package job

import (
	"google.golang.org/protobuf/proto"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method"
	"github.com/screend/screend/internal/stream"
)

// maxBytes bounds what k or contenders can ask for.
const maxBytes = 16 << 30

// budget is how many columns a job holds, for each purpose. It depends only on the request's shape, and any cuts.
type budget struct {
	method.Room
	perHalf int // screened in each half to estimate σ
	fullFit int // the most columns for which σ comes from a fit on all
}

// newBudget is for a job that keeps so many samples, with Z of that rank. cuts may be nil.
func (p plan) newBudget(req *pb.CreateJobRequest, cuts *statepb.Cuts, kept, rank int) budget {
	o, vector := req.GetOptions(), 8*len(req.Y)
	b := budget{Room: p.method.Room(method.Size{
		Samples: len(req.Y), ColumnBytes: block.ColumnBytes(req.WidestEncoding, len(req.Y)), Freedom: kept - rank,
		K: int(o.GetK()), Contenders: int(o.GetContenders()), Contrasts: len(o.GetContrast()), Short: cuts != nil,
	})}
	if p.estimatesSigma(o) {
		// These ignore the encoding and the contenders, so that σ does too.
		half := kept / 2
		b.perHalf = max(0, min(half/4, 200, (half-rank)/2, method.HeldBytes/(2*vector)))
		b.fullFit = min((kept-rank)/2, 1000, max(32, method.HeldBytes/vector))
	}
	if most := int(cuts.GetSigmaColumns()); most > 0 {
		b.perHalf, b.fullFit = min(b.perHalf, most/2), min(b.fullFit, most)
	}
	return b
}

// Memory bounds what a job takes, in bytes.
type Memory struct {
	Job    int64 // at rest, until done
	Scan   int64 // more for each scan in flight
	Finish int64 // more while a pass is being finished
	Record int64 // its records but the contenders, and a few of those
}

// Footprint checks a request's options and size, and bounds its memory without allocating any.
func Footprint(req *pb.CreateJobRequest) (Memory, error) {
	p, err := checkShape(req)
	if err != nil {
		return Memory{}, err
	}
	return p.footprint(req, nil)
}

func (p plan) footprint(req *pb.CreateJobRequest, cuts *statepb.Cuts) (Memory, error) {
	samples, covariates := len(req.Y), len(req.Covariates)
	b := p.newBudget(req, cuts, samples, 0)
	const sigmaVectors, pageColumns = 3, 4
	shape := stream.Shape{
		Samples: samples, Rank: covariates + 1, Encoding: req.WidestEncoding,
		Vectors: max(sigmaVectors, b.Vectors), Gates: b.Gates, Races: b.Races, Places: b.Places,
	}
	carried := stream.Shape{Samples: samples, Encoding: req.WidestEncoding, Kept: b.Carried}
	rivals := stream.Shape{Races: b.Races, Places: b.Places}
	vector, targets := 8*int64(samples), b.Selected+len(req.GetOptions().GetContrast())
	query := queryBytes(samples, shape.Vectors, shape.Gates, targets)
	workers := shape.ScanBytes()
	if shape.Kept = b.Contenders + 2*b.perHalf; b.fullFit > b.Contenders {
		shape.Kept += b.fullFit
	}
	shape.Kept = max(shape.Kept, b.Ranked)

	terms := b.Dense
	if !p.partial(req.GetOptions()) {
		terms = 1
	}
	familyKeeps, familyNeeds := p.family.Memory(samples, covariates+1, targets, terms)
	// A query's vectors are the fit's own directions, so the family may have the half that is counted for them.
	familyNeeds = max(0, familyNeeds-query/2)
	width := int64(max(b.Dense, b.perHalf, b.fullFit))
	memory := Memory{
		Job:    p.fixedBytes(req) + query + shape.BoardBytes() + carried.BoardBytes() + familyKeeps,
		Scan:   shape.ScanBytes(),
		Finish: p.fixedBytes(req) + vector*(width+int64(b.Dense)) + 32*width*width + query + workers + familyNeeds,
		Record: vector*int64(3+covariates+pageColumns) + textBytes(req) + query/2 + carried.BoardBytes() + rivals.BoardBytes() + familyKeeps,
	}
	if max(shape.BoardBytes(), vector*int64(b.Dense)) > maxBytes {
		return Memory{}, fault.New(fault.LimitExceeded, "holding %d columns of %d samples would take more than the limit of %d GiB; "+
			"lower `k` or `contenders`", max(b.Contenders, b.Dense), samples, maxBytes>>30)
	}
	return memory, nil
}

// fixedBytes is for what a job holds from its start to its end.
func (p plan) fixedBytes(req *pb.CreateJobRequest) int64 {
	const ownVectors = 10 // the response, its noised form and the fingerprints' vectors
	vectors := ownVectors + 3*len(req.Covariates)
	if len(req.Weights) > 0 || p.family.Likelihood {
		vectors += 2*len(req.Covariates) + 6
	}
	return 8*int64(len(req.Y))*int64(vectors) + textBytes(req)
}

func textBytes(req *pb.CreateJobRequest) int64 {
	const itemBytes = 96
	bytes := 0
	for _, note := range req.Notes {
		bytes += itemBytes + len(note)
	}
	for _, contrast := range req.GetOptions().GetContrast() {
		bytes += itemBytes*(1+len(contrast.GetTerms())) + proto.Size(contrast)
	}
	return int64(bytes)
}

// queryBytes counts vectors twice: as they are, and as a probe.
func queryBytes(samples, vectors, gates, targets int) int64 {
	return 2*8*int64(samples)*int64(vectors) + 128*int64(gates) + 1024*int64(targets)
}
