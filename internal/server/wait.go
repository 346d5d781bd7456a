package server

import (
	"cmp"
	"context"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
)

// WaitJob reports a job once a pass has ended, or once it is done.
func (s *Server) WaitJob(ctx context.Context, req *pb.WaitJobRequest) (*pb.WaitJobResponse, error) {
	c := callOf(ctx)
	e, done, err := s.jobs.useAs(ctx, req.JobId, &user{cancel: c.cancel, idle: true})
	if err != nil {
		return nil, err
	}
	defer done()
	if req.Pass < 0 {
		return nil, fault.New(fault.InvalidOption, "the pass is %d; count from 1, or leave it out to wait for the result", req.Pass)
	}
	for waited := false; ; waited = true {
		passEnded, err := e.watch(req.Pass)
		switch err = cmp.Or(c.recheck(), err); {
		case err != nil:
			return nil, err
		case passEnded == nil:
			return describe(ctx, e, new(pb.WaitJobResponse)), nil
		case !waited:
			leave, err := c.takePlace(waits)
			if err != nil {
				return nil, err
			}
			defer leave()
		}
		select {
		case <-passEnded:
		case <-s.stopping:
			return nil, errStopping
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

// watch gives no channel if the wait is over.
func (e *entry) watch(pass int32) (passEnded chan struct{}, err error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.view.done() || e.view.ended(pass) {
		return nil, nil
	}
	if e.verdict != nil {
		return nil, e.verdict.err
	}
	return e.passEnded, nil
}
