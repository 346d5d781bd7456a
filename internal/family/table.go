package family

import (
	"runtime"
	"slices"

	pb "github.com/screend/screend/gen/screend/v1"
)

// Entry is a family, and all that others may know of it before there are data.
type Entry struct {
	New  func(Data) (Family, error)
	Enum pb.Family
	// Name is the option that chooses it, as a message says it.
	Name string
	// Normal says that its law is the normal one: it takes no memory, and added noise bounds its intervals.
	Normal bool
	// Likelihood says that the working response has its own weights and a σ of 1, and is good only for ranking columns.
	Likelihood bool
	// Timed says that the response is a time, which needs an event and has no intercept to leave out.
	Timed bool
}

// Table lists the families, the default first.
var Table = []Entry{
	{New: newGaussian, Enum: pb.Family_FAMILY_GAUSSIAN, Name: "`family=gaussian`", Normal: true},
	{New: newEmpirical, Enum: pb.Family_FAMILY_EMPIRICAL, Name: "`family=empirical`"},
	{New: newBinomial, Enum: pb.Family_FAMILY_BINOMIAL, Name: "`family=binomial`", Likelihood: true},
	{New: newCox, Enum: pb.Family_FAMILY_COX, Name: "`family=cox`", Likelihood: true, Timed: true},
}

// Lookup finds a family's entry, or nil.
func Lookup(family pb.Family) *Entry {
	i := slices.IndexFunc(Table, func(e Entry) bool { return e.Enum == family || family == pb.Family_FAMILY_UNSPECIFIED })
	if i < 0 {
		return nil
	}
	return &Table[i]
}

const (
	// workerVectors is what one core holds while it works on a slope, in vectors of samples.
	workerVectors = 8
	// workersBytes stops many cores from multiplying a large job's memory.
	workersBytes = 256 << 20
	// lawBytes bounds a slope's law.
	lawBytes = 24 * maxArcs
)

func cores(samples, vectors int) int {
	return max(1, min(runtime.GOMAXPROCS(0), workersBytes/(8*samples*vectors)))
}

// Memory bounds the bytes that a family keeps, and needs more of for the Statistics of so
// many slopes, of which one regression has at most terms.
func (e *Entry) Memory(samples, rank, slopes, terms int) (kept, working int64) {
	vector := 8 * int64(samples)
	if e.Normal { // it checks one slope at a time, in the vectors that every job has to spare
		return 0, vector * int64(min(slopes, maxBeyondDoubt))
	}
	if kept = lawBytes * int64(slopes); !e.Likelihood {
		return kept, vector * int64(min(slopes, maxBeyondDoubt)+workerVectors*cores(samples, workerVectors))
	}
	width, each := int64(rank+terms), likelihoodVectors(rank+terms)
	return kept + vector*int64(rank+6), vector*int64(terms+each*cores(samples, each)) + 8*width*(4*width+2048)
}
