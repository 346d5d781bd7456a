package method

import (
	"slices"

	pb "github.com/screend/screend/gen/screend/v1"
)

// Entry is a method, and all that others may know of it.
type Entry struct {
	Method
	Enum pb.Method
	// By is the option that turns plain screening into this entry, if any.
	By Option
	// Name is the option that chooses it, as a message says it.
	Name  string
	Takes Option
	// Instead is the cure for an option that it does not take, where the other entries that do are no good guide.
	Instead map[Option]string
	MaxK    int
	Room    func(Size) Room

	// Signed says that a column and its negative are different columns.
	Signed bool
	// Ordered says that the order of selection is part of the event, and so of the result.
	Ordered bool
	// Steady says that every query's first vector is the response.
	Steady bool
	// Single says that it never asks for a second pass.
	Single bool
}

// Option is a set of the options that not every method takes.
type Option uint

// The options.
const (
	K Option = 1 << iota
	Lambda
	Threshold
	OnePass
	RawScale
	Partial
	Marginal
	GivenSet
	GivenColumn
	Contrast
	// Scores is a response that is good only for ranking columns, as a likelihood's is.
	Scores
)

// MaxK is the most columns that any method selects.
const MaxK = 10_000

const (
	fitted   = RawScale | Partial | GivenSet | Contrast
	oneByOne = Marginal | GivenColumn | Scores
)

// Table lists the methods. The first entry that the options fit is the one that they mean.
var Table = []Entry{
	{
		Method: threshold{}, Enum: pb.Method_METHOD_SCREEN, By: Threshold, Name: "`threshold`",
		Takes: Threshold | OnePass | oneByOne, Room: thresholdRoom, Steady: true, Single: true,
		Instead: map[Option]string{Contrast: "select with `k`"},
	},
	{
		Method: column{}, Enum: pb.Method_METHOD_SCREEN, By: GivenColumn, Name: "`condition=column`",
		Takes: K | oneByOne, MaxK: maxRacing, Room: columnRoom, Steady: true,
		Instead: map[Option]string{
			OnePass: "select with `threshold`, which is exact after one pass",
			Partial: "use `condition=set`", RawScale: "use `condition=set`", Contrast: "use `condition=set`",
		},
	},
	{
		Method: screen{}, Enum: pb.Method_METHOD_SCREEN, Name: "`method=screen`",
		Takes: K | OnePass | Marginal | Scores | fitted, MaxK: MaxK, Room: screeningRoom, Steady: true,
	},
	{
		Method: screenLasso{}, Enum: pb.Method_METHOD_SCREEN_LASSO, Name: "`method=screen-lasso`",
		Takes: K | Lambda | OnePass | fitted, MaxK: MaxK, Room: screeningRoom, Steady: true,
	},
	{
		Method: screenNNLS{}, Enum: pb.Method_METHOD_SCREEN_NNLS, Name: "`method=screen-nnls`",
		Takes: K | OnePass | fitted, MaxK: MaxK, Room: screeningRoom, Steady: true, Signed: true,
	},
	{
		Method: omp{}, Enum: pb.Method_METHOD_OMP, Name: "`method=omp`",
		Takes: K | fitted, MaxK: maxSteps, Room: ompRoom, Ordered: true,
	},
	{
		Method: lasso{}, Enum: pb.Method_METHOD_LASSO, Name: "`method=lasso`",
		Takes: Lambda | fitted, Room: workingSetRoom, Instead: map[Option]string{K: "use `method=screen-lasso`"},
	},
	{
		Method: nnls{}, Enum: pb.Method_METHOD_NNLS, Name: "`method=nnls`",
		Takes: fitted, Room: workingSetRoom, Instead: map[Option]string{K: "use `method=screen-nnls`"}, Signed: true,
	},
}

// Lookup finds the entry for a method and the options given with it, or nil.
func Lookup(method pb.Method, given Option) *Entry {
	if method == pb.Method_METHOD_UNSPECIFIED {
		method = pb.Method_METHOD_SCREEN
	}
	i := slices.IndexFunc(Table, func(e Entry) bool { return e.Enum == method && given.Has(e.By) })
	if i < 0 {
		return nil
	}
	return &Table[i]
}

// Has reports whether the set holds all of another.
func (o Option) Has(other Option) bool { return o&other == other }
