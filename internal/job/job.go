// Package job is the driver: it takes a method and a family through their passes, finds σ and builds the
// result. It checks that every pass saw the same columns, and is what the command and the server both run.
package job

import (
	"cmp"
	"context"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/stream"
)

// Job never changes: each step returns a new one, so a step that fails, or that
// cannot be stored, costs nothing.
type Job struct {
	problem *problem
	state   *state
	summary *stream.Summary // of the current pass so far
	// bound holds only a sample key: the first push's, if the request had none.
	bound *pb.CreateJobRequest

	done *pb.Job // all that is left once there is a result
}

// New starts a job. It keeps the request's slices.
func New(req *pb.CreateJobRequest) (*Job, error) { return start(req, nil, false) }

func start(req *pb.CreateJobRequest, cuts *statepb.Cuts, local bool) (*Job, error) {
	problem, err := newProblem(req, cuts)
	if err != nil {
		return nil, err
	}
	problem.local = local
	return (&Job{problem: problem}).starting(problem.start()), nil
}

func (j *Job) starting(state *state) *Job {
	return &Job{problem: j.problem, state: state, summary: stream.Empty(state.Query), bound: j.bound}
}

// Done reports whether the job has its result.
func (j *Job) Done() bool { return j.done != nil }

// Pass is the current pass, from 1, or the last one once done.
func (j *Job) Pass() int {
	if j.Done() {
		return int(j.done.Pass)
	}
	return j.state.pass
}

// Samples is the number of values in each column, dropped samples included.
func (j *Job) Samples() int {
	if j.Done() {
		return int(j.done.Samples)
	}
	return j.problem.Samples()
}

// SampleKey is what pushes may be checked against. It is empty once done.
func (j *Job) SampleKey() string {
	if j.Done() {
		return ""
	}
	return cmp.Or(j.problem.request.SampleKey, j.bound.GetSampleKey())
}

// ErrOtherSamples refuses a sample key that is not the job's.
var ErrOtherSamples = fault.New(fault.InvalidData, "these columns have other samples than the job, or the same ones in another order; "+
	"give every producer the samples of the response, in its order")

// WithSampleKey checks a push's key, which may be empty. A job that has none takes it for its own.
func (j *Job) WithSampleKey(key string) (*Job, error) {
	switch {
	case j.Done():
		return nil, errDone
	case key == "" || key == j.SampleKey():
		return j, nil
	case j.SampleKey() != "":
		return nil, ErrOtherSamples
	}
	next := *j
	next.bound = &pb.CreateJobRequest{SampleKey: key}
	return &next, nil
}

// Memory bounds what the job takes. It must not be done.
func (j *Job) Memory() Memory { return j.problem.memory }

// Describe is the job as the API shows it, without its id and age. The caller
// may set the message's own fields, but must not change what they point to.
func (j *Job) Describe() *pb.Job {
	if d := j.done; d != nil {
		return &pb.Job{
			Pass: d.Pass, Done: true, Samples: d.Samples, ColumnsReceived: d.ColumnsReceived,
			Received: d.Received, Options: d.Options, Result: d.Result,
		}
	}
	return &pb.Job{
		Pass: int32(j.Pass()), Samples: int32(j.Samples()), Options: j.problem.request.Options,
		ColumnsReceived: j.summary.Columns(), Received: describeRanges(j.summary.Seen), Missing: describeRanges(j.missing()),
	}
}

func describeRanges(ranges block.Ranges) []*pb.Range {
	var messages []*pb.Range
	for _, r := range ranges {
		messages = append(messages, &pb.Range{Start: r.Start, End: r.End})
	}
	return messages
}

func (j *Job) missing() block.Ranges { return j.state.census.Seen.Minus(j.summary.Seen) }

// Query is what the current pass still needs to know of a column. The job must not be done.
func (j *Job) Query() *stream.Query { return j.state.Query.After(j.summary) }

// NewScan starts a scan of the columns that the pass lacks. The job must not be done.
func (j *Job) NewScan() *stream.Scan { return stream.NewScan(j.state.Query, j.summary) }

// With adds a summary to the current pass. It returns the same job if that had all of its columns.
func (j *Job) With(s *stream.Summary) (*Job, error) {
	if j.Done() {
		return nil, errDone
	}
	if s.QueryID == j.state.Query.ID && len(s.Seen.Minus(j.summary.Seen)) == 0 {
		return j, nil
	}
	if extra := s.Seen.Minus(j.state.census.Seen); j.Pass() > 1 && len(extra) > 0 {
		return nil, fault.New(fault.DataChanged, "columns %v were not in the first pass; send the same columns in every pass, "+
			"or start a new job", extra)
	}
	merged, err := stream.Merge(j.state.Query, j.summary, s)
	if err != nil {
		return nil, err
	}
	return &Job{problem: j.problem, state: j.state, summary: merged, bound: j.bound}, nil
}

// FinishPass ends the current pass, of which the producers claim to have sent so many columns.
func (j *Job) FinishPass(ctx context.Context, columns int64) (*Job, error) {
	if j.Done() {
		return nil, errDone
	}
	if err := j.checkComplete(columns); err != nil {
		return nil, err
	}
	next, err := j.problem.advance(ctx, j.state, j.summary)
	if err != nil {
		return nil, err
	}
	if next.Query != nil {
		return j.starting(next), nil
	}
	result, err := j.problem.result(ctx, next)
	if err != nil {
		return nil, err
	}
	done := j.Describe()
	done.Done, done.Result = true, result
	return &Job{done: done}, nil
}

func (j *Job) checkComplete(columns int64) error {
	received := j.summary.Columns()
	switch missing := j.missing(); {
	case len(missing) > 0:
		return fault.New(fault.ColumnsMissing, "pass %d lacks columns %v, which the first pass had; send them, then finish it again",
			j.Pass(), missing)
	case received == 0:
		return fault.New(fault.ColumnsMissing, "no columns have arrived; send the matrix before finishing the pass")
	case received < columns:
		return fault.New(fault.ColumnsMissing, "pass %d has %d of %d columns (%v); send the others, then finish it again",
			j.Pass(), received, columns, j.summary.Seen)
	case received > columns:
		return fault.New(fault.ColumnsMissing, "pass %d has %d columns (%v), not %d; finish it with the number that all producers sent",
			j.Pass(), received, j.summary.Seen, columns)
	case j.Pass() > 1 && j.summary.Digest != j.state.census.Digest:
		return fault.New(fault.DataChanged, "the data changed between passes: in pass %d some column's values, index or encoding differ "+
			"from the first pass; send the same data again, or use `one_pass` for data that cannot be repeated", j.Pass())
	}
	return nil
}

// RestartPass forgets the columns of the current pass. Scans in flight become void.
func (j *Job) RestartPass() *Job {
	if j.Done() {
		return j
	}
	return j.starting(j.state.restarted())
}

var errDone = fault.New(fault.WrongPass, "the job has its result and takes no more columns; start a new job")
