package client

import (
	"context"
	"time"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
)

const (
	// maxStarts bounds how often Run begins again on a server that restarts without stored state.
	maxStarts     = 3
	deleteTimeout = 3 * time.Second
)

// Run takes a job from start to result, and deletes it however that ends.
// progress may be nil, and is called concurrently.
func (c *Client) Run(ctx context.Context, req *pb.CreateJobRequest, m block.Matrix, progress func(pass int, doneColumns, totalColumns int64)) (*pb.Result, error) {
	for start := 1; ; start++ {
		outages := c.outages.Load()
		result, err := c.runOnce(ctx, req, m, progress)
		forgotten := fault.ReasonOf(err) == fault.JobNotFound && c.outages.Load() > outages
		if !forgotten || start == maxStarts {
			return result, err
		}
	}
}

func (c *Client) runOnce(ctx context.Context, req *pb.CreateJobRequest, m block.Matrix, progress func(int, int64, int64)) (*pb.Result, error) {
	job, err := c.Create(ctx, req)
	if err != nil {
		return nil, err
	}
	defer c.abandon(ctx, job.GetId())
	for !job.GetDone() {
		batch := Batch{JobID: job.GetId(), Pass: int(job.GetPass()), SampleKey: req.GetSampleKey(), Matrix: m, Progress: progress}
		if _, err := c.Push(ctx, batch); err != nil {
			return nil, err
		}
		if job, err = c.Finish(ctx, batch.JobID, batch.Pass, m.Columns()); err != nil {
			return nil, err
		}
	}
	return job.GetResult(), nil
}

// abandon deletes a job even after an interrupt. If that fails, the job expires by itself.
func (c *Client) abandon(ctx context.Context, id string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), deleteTimeout)
	defer cancel()
	_ = c.Delete(ctx, id)
}
