package client

import (
	"context"
	"sync/atomic"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
)

// Batch is a matrix to send as some of a job's columns.
type Batch struct {
	JobID string
	// Pass counts from 1; 0 means the job's current pass.
	Pass int
	// SampleKey, if set, must be the job's.
	SampleKey string
	// FirstIndex is the job's index for the matrix's first column.
	FirstIndex int64
	Matrix     block.Matrix
	// Progress may be nil, and is called concurrently. The count falls back after a failure.
	Progress func(pass int, doneColumns, totalColumns int64)
}

// Push sends those of the batch's columns that the pass lacks. ColumnsAdded is how many it lacked.
func (c *Client) Push(ctx context.Context, batch Batch) (*pb.PushResponse, error) {
	if batch.FirstIndex < 0 || batch.FirstIndex > block.MaxIndex-batch.Matrix.Columns() {
		return nil, fault.New(fault.InvalidOption, "the first index %d is out of range; indices run from 0 to 2^53 - 1", batch.FirstIndex)
	}
	var patience *patience
	var reply pb.PushResponse
	for least := int64(-1); ; {
		job, err := c.Get(ctx, batch.JobID)
		if err != nil {
			return nil, err
		}
		if batch.Pass == 0 {
			batch.Pass = int(job.GetPass())
		}
		lacking := batch.lacking(job)
		count := lacking.Count()
		reply.ColumnsAdded = max(reply.ColumnsAdded, count)
		if least < 0 || count < least {
			least, patience = count, c.newPatience()
		}
		if reply.ColumnsReceived, err = c.send(ctx, batch, lacking); err == nil {
			return &reply, nil
		}
		if err := patience.wait(ctx, err); err != nil {
			return nil, err
		}
	}
}

// lacking is the columns that the job has not received, by their indices in the matrix.
func (b Batch) lacking(job *pb.Job) block.Ranges {
	received := make(block.Ranges, len(job.GetReceived()))
	for i, r := range job.GetReceived() {
		received[i] = block.Range{Start: r.GetStart() - b.FirstIndex, End: r.GetEnd() - b.FirstIndex}
	}
	return block.Ranges{{End: b.Matrix.Columns()}}.Minus(received)
}

// send is one attempt. It returns how many columns the pass then has in all.
func (c *Client) send(ctx context.Context, batch Batch, columns block.Ranges) (int64, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	total := batch.Matrix.Columns()
	var done atomic.Int64
	advance := func(columns int64) {
		if batch.Progress != nil {
			batch.Progress(batch.Pass, done.Add(columns), total)
		}
	}
	advance(total - columns.Count())

	lanes := c.newLanes(ctx, batch)
	if len(columns) == 0 {
		return lanes.check()
	}
	err := batch.Matrix.Read(ctx, block.Want{Columns: columns, Labels: true}, func(b *block.Block) error {
		if err := lanes.send(b); err != nil {
			return err
		}
		advance(int64(b.Columns))
		return nil
	})
	if err != nil {
		return 0, lanes.failureOr(err)
	}
	return lanes.finish()
}
