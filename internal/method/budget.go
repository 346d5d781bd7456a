package method

import (
	"cmp"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/stream"
)

const (
	maxSamples    = 100_000_000
	maxCovariates = 10_000

	defaultContenders = 4096
	// heldBytes is the room for the contenders by default, and again for the columns that estimate σ.
	heldBytes = 128 << 20
	// activeBytes is the room for the active columns of a lasso or NNLS on all columns.
	activeBytes = 512 << 20
	// maxBytes bounds what -k or --contenders can ask for.
	maxBytes = 16 << 30
)

// budget is how many columns a job holds, for each purpose. It depends only on the request's shape.
type budget struct {
	contenders int
	selected   int // the most columns in a fit
	workingSet int // the most that a later pass of a lasso or NNLS on all columns keeps
	perHalf    int // screened in each half to estimate σ
	fullFit    int // the most columns for which σ comes from a fit on all
}

// newBudget is for a job that keeps so many samples, with Z of that rank.
func newBudget(req *pb.CreateJobRequest, t traits, kept, rank int) budget {
	o, vector := req.GetOptions(), 8*len(req.Y)
	k := int(cmp.Or(o.GetK(), defaultK))
	usual := max(k, min(max(defaultContenders, 4*k), heldBytes/block.ColumnBytes(req.WidestEncoding, len(req.Y))))
	b := budget{contenders: cmp.Or(int(o.GetContenders()), usual), selected: min(k, kept-rank)}
	if !t.takesK() {
		b.selected = min(kept-rank, maxK, max(64, activeBytes/vector))
		b.workingSet = min(max(b.contenders, usual)+b.selected, stream.MaxKeep)
	}
	if o.GetSigma() == 0 {
		// These ignore the encoding and the contenders, so that σ does too.
		half := kept / 2
		b.perHalf = max(0, min(half/4, 200, (half-rank)/2, heldBytes/(2*vector)))
		b.fullFit = min((kept-rank)/2, 1000, max(32, heldBytes/vector))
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
	if err := checkShape(req); err != nil {
		return Memory{}, err
	}
	t, _ := traitsOf(req.GetOptions().GetMethod())
	samples, covariates := len(req.Y), len(req.Covariates)
	b := newBudget(req, t, samples, 0)
	shape := stream.Shape{Samples: samples, Rank: covariates + 1, Vectors: 3, Encoding: req.WidestEncoding}
	held := shape
	switch {
	case t.screens:
		shape.Vectors, shape.Gates = max(3, b.selected+1), b.selected
	case t.takesK():
		shape.Vectors, shape.Gates, held.Kept = max(3, b.selected+1), b.selected*b.selected, b.selected
	default:
		held.Kept = b.selected
	}
	vector := 8 * int64(samples)
	// Vectors are held twice: as they are, and packed for the kernels.
	query := 2*vector*int64(shape.Vectors) + 128*int64(shape.Gates) + 1024*int64(b.selected)
	workers := shape.ScanBytes()
	if shape.Kept = b.contenders + 2*b.perHalf; b.fullFit > b.contenders {
		shape.Kept += b.fullFit
	}
	shape.Kept = max(shape.Kept, b.workingSet)
	const ownVectors = 10 // the response, its noised form and the fingerprints' vectors
	width := int64(max(b.selected, b.perHalf, b.fullFit))
	memory := Memory{
		Job:    vector*int64(ownVectors+3*covariates) + query + shape.BoardBytes() + held.BoardBytes(),
		Scan:   shape.ScanBytes(),
		Finish: vector*(ownVectors+width+int64(b.selected+2*covariates)) + 32*width*width + query + workers,
	}
	if max(shape.BoardBytes(), vector*int64(b.selected)) > maxBytes {
		return Memory{}, fault.New(fault.LimitExceeded, "holding %d columns of %d samples would take more than the limit of %d GiB; "+
			"lower `k` or `contenders`", max(b.contenders, b.selected), samples, maxBytes>>30)
	}
	return memory, nil
}

func checkShape(req *pb.CreateJobRequest) error {
	if err := CheckOptions(req.GetOptions()); err != nil {
		return err
	}
	if _, known := pb.Encoding_name[int32(req.GetWidestEncoding())]; !known {
		return wrongOption("widest_encoding is %d; use one that the API lists, or leave it out", req.WidestEncoding)
	}
	switch {
	case len(req.GetY()) == 0:
		return fault.New(fault.InvalidData, "the response is empty; give one value for each sample")
	case len(req.Y) > maxSamples:
		return fault.New(fault.LimitExceeded, "there are %d samples; the limit is %d", len(req.Y), maxSamples)
	case len(req.Covariates) > maxCovariates:
		return fault.New(fault.LimitExceeded, "there are %d covariates; the limit is %d", len(req.Covariates), maxCovariates)
	}
	return nil
}
