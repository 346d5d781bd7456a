// Package client drives a job on a screend server, retrying what can be retried.
//
// Errors are *fault.Error, apart from a context's and a matrix's own.
package client

import (
	"cmp"
	"context"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/screend/screend/gen/screend/v1"
)

// Client is one connection, safe for concurrent use.
type Client struct {
	config Config
	conn   *grpc.ClientConn
	api    pb.ScreenServiceClient
	// callBytes bounds a Push call, and so what a retry sends again.
	callBytes int
	// reached says that the server has answered, so that silence is now an outage and not a wrong address.
	reached atomic.Bool
	outages atomic.Int64
	// crowded says that the server has been busy. It may have room for only one call.
	crowded atomic.Bool
}

// Dial checks the configuration. The first call connects, and fails at once if nothing is listening.
func Dial(config Config) (*Client, error) {
	conn, err := config.connect()
	if err != nil {
		return nil, err
	}
	config.RetryFor = cmp.Or(config.RetryFor, defaultRetryFor)
	return &Client{config: config, conn: conn, api: pb.NewScreenServiceClient(conn), callBytes: defaultCallBytes}, nil
}

// Close ends the connection.
func (c *Client) Close() error { return c.conn.Close() }

// Get reports a job as it stands.
func (c *Client) Get(ctx context.Context, id string) (*pb.Job, error) {
	reply, err := call(ctx, c, c.api.GetJob, &pb.GetJobRequest{JobId: id})
	return reply.GetJob(), err
}

// Finish ends a pass, to which all producers together sent that many columns.
func (c *Client) Finish(ctx context.Context, id string, pass int, columns int64) (*pb.Job, error) {
	reply, err := call(ctx, c, c.api.FinishPass, &pb.FinishPassRequest{JobId: id, Pass: int32(pass), Columns: columns})
	return reply.GetJob(), err
}

// Wait returns once that pass has ended or, for 0, once the job is done.
func (c *Client) Wait(ctx context.Context, id string, pass int) (*pb.Job, error) {
	// Once the server has answered, losing it is an outage to sit out.
	if _, err := c.List(ctx); err != nil {
		return nil, err
	}
	for patience := c.newPatience(); ; {
		began := time.Now()
		reply, err := c.api.WaitJob(ctx, &pb.WaitJobRequest{JobId: id, Pass: int32(pass)})
		if err == nil {
			return reply.GetJob(), nil
		}
		if status.Code(err) == codes.Unimplemented {
			return nil, tooOld(c.config.Address, "cannot wait for a job")
		}
		// A wait that was under way, or that found no free place, has not failed to get through.
		if time.Since(began) > connectTimeout || status.Code(err) == codes.ResourceExhausted {
			patience.since = time.Time{}
		}
		if err := patience.wait(ctx, err); err != nil {
			return nil, err
		}
	}
}

// List reports the caller's jobs, oldest first.
func (c *Client) List(ctx context.Context) ([]*pb.Job, error) {
	reply, err := call(ctx, c, c.api.ListJobs, &pb.ListJobsRequest{})
	return reply.GetJobs(), err
}

// Delete forgets a job.
func (c *Client) Delete(ctx context.Context, id string) error {
	_, err := call(ctx, c, c.api.DeleteJob, &pb.DeleteJobRequest{JobId: id})
	return err
}

type unary[Request, Reply any] = func(context.Context, *Request, ...grpc.CallOption) (*Reply, error)

func call[Request, Reply any](ctx context.Context, c *Client, method unary[Request, Reply], req *Request) (*Reply, error) {
	for patience := c.newPatience(); ; {
		reply, err := method(ctx, req)
		if err == nil {
			c.reached.Store(true)
			return reply, nil
		}
		if err := patience.wait(ctx, err); err != nil {
			return nil, err
		}
	}
}
