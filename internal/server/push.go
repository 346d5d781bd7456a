package server

import (
	"context"
	"errors"
	"io"
	"runtime"

	"golang.org/x/sync/errgroup"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/stream"
)

// Push scans a call's blocks apart from the job, and merges them into it at the end.
func (s *Server) Push(rpc pb.ScreenService_PushServer) error {
	ctx := rpc.Context()
	added, received, err := deliver(ctx, s, rpc.Recv, func(j *job.Job, next func() (*pb.PushRequest, error)) (*stream.Summary, error) {
		return s.scanBlocks(ctx, j.NewScan(), func() (*block.Block, error) {
			req, err := next()
			return req.GetBlock(), err
		})
	})
	if err != nil {
		return err
	}
	return rpc.SendAndClose(&pb.PushResponse{ColumnsAdded: added, ColumnsReceived: received})
}

// scanBlocks spreads blocks over the cores until next gives io.EOF. Each block
// must belong to the call's latest request, and may be nil.
func (s *Server) scanBlocks(ctx context.Context, scan *stream.Scan, next func() (*block.Block, error)) (*stream.Summary, error) {
	c := callOf(ctx)
	workers, failed := errgroup.WithContext(context.Background())
	workers.SetLimit(runtime.GOMAXPROCS(0))
	var err error
	for err == nil && failed.Err() == nil {
		var b *block.Block
		if b, err = next(); err == nil && b != nil {
			release := c.keep()
			workers.Go(func() error {
				defer release()
				return s.scanBlock(scan, b)
			})
		}
	}
	if failure := workers.Wait(); failure != nil {
		return nil, failure
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return scan.Summary(), nil
}

func (s *Server) scanBlock(scan *stream.Scan, b *block.Block) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = s.recovered(problem)
		}
	}()
	if err := s.config.checkLabels(b); err != nil {
		return err
	}
	return scan.Add(b)
}
