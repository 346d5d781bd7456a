package job

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// A job is stored as records that change at different rates, so that a push writes little.
const (
	requestKey = "request" // once
	boundKey   = "samples" // once, if a push and not the request gave the sample key
	cutsKey    = "cuts"    // once, if memory was short
	passKey    = "pass"    // for each pass
	summaryKey = "summary" // for each push, with a record for each contender that came or changed
	doneKey    = "done"    // in the end, in place of all others
)

func boardPrefix(board int) string { return fmt.Sprintf("c/%d/", board) }

// parts maps each record's key to the unchanging value that it is written from.
func (j *Job) parts() map[string]any {
	switch {
	case j == nil:
		return nil
	case j.Done():
		return map[string]any{doneKey: j.done}
	}
	parts := map[string]any{requestKey: j.problem.request, passKey: j.state, summaryKey: j.summary}
	if j.problem.cuts != nil {
		parts[cutsKey] = j.problem.cuts
	}
	if j.bound != nil {
		parts[boundKey] = j.bound
	}
	for i, board := range j.summary.Boards {
		prefix := boardPrefix(i)
		for _, c := range board.Best {
			parts[prefix+strconv.FormatInt(c.Index, 10)] = c
		}
	}
	return parts
}

// Changes is the records to write and to remove to turn a stored job into this one. before may be nil.
// Each is encoded only when asked for, so that they need not all be in memory at once.
func (j *Job) Changes(before *Job) (put map[string]func() []byte, remove []string) {
	old := before.parts()
	put = map[string]func() []byte{}
	for key, part := range j.parts() {
		if old[key] != part {
			put[key] = func() []byte { return encode(part) }
		}
		delete(old, key)
	}
	return put, slices.Sorted(maps.Keys(old))
}

// encode can only fail on text that is not UTF-8, which gRPC has refused already.
func encode(part any) []byte {
	var record bytes.Buffer
	e := &stream.Encoder{W: &record}
	switch part := part.(type) {
	case *state:
		part.encode(e)
	case *stream.Summary:
		e.SummaryHead(part)
	case *topk.Contender:
		e.Contender(part)
	case proto.Message:
		e.Message(part)
	}
	return record.Bytes()
}

// Restore rebuilds a job from all of its records. It keeps no reference to them.
func Restore(records map[string][]byte) (*Job, error) {
	j, err := restore(records)
	if err == nil && len(j.parts()) != len(records) {
		err = errors.New("it has records that belong to no part of it")
	}
	if err != nil {
		return nil, fault.New(fault.StorageDamaged, "the job's stored state is damaged (%v); delete the job and run it again", err)
	}
	return j, nil
}

func restore(records map[string][]byte) (*Job, error) {
	open := func(key string) *stream.Decoder {
		return &stream.Decoder{R: bytes.NewReader(records[key]), Budget: math.MaxInt64}
	}
	if _, done := records[doneKey]; done {
		j, d := &Job{done: &pb.Job{}}, open(doneKey)
		if d.Require(d.Message(j.done) && j.done.Result != nil, "the result") {
			completeResult(j.done.Result)
		}
		return j, d.Err
	}
	req := &pb.CreateJobRequest{}
	if d := open(requestKey); !d.Message(req) {
		return nil, fmt.Errorf("its request: %w", d.Err)
	}
	var cuts *statepb.Cuts
	if _, cut := records[cutsKey]; cut {
		cuts = &statepb.Cuts{}
		if d := open(cutsKey); !d.Message(cuts) {
			return nil, fmt.Errorf("its cuts: %w", d.Err)
		}
	}
	problem, err := newProblem(req, cuts)
	if err != nil {
		return nil, err
	}
	d := open(passKey)
	j := &Job{problem: problem, state: problem.decodeState(d)}
	if d.Err != nil {
		return nil, fmt.Errorf("its pass: %w", d.Err)
	}
	if _, bound := records[boundKey]; bound {
		j.bound = &pb.CreateJobRequest{}
		if d := open(boundKey); !d.Message(j.bound) {
			return nil, fmt.Errorf("its sample key: %w", d.Err)
		}
	}
	d = open(summaryKey)
	j.summary = d.Summary(j.state.Query, func(board, _ int) (best []*topk.Contender) {
		prefix := boardPrefix(board)
		for key := range records {
			if strings.HasPrefix(key, prefix) {
				one := open(key)
				best = append(best, one.Contenders(problem.Space, 1)...)
				d.Require(one.Err == nil, "a column")
			}
		}
		return best
	})
	return j, d.Err
}
