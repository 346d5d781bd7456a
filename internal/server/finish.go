package server

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
)

// finishing is one attempt to end a pass. It runs apart from the calls that wait for it, so that their deadlines lose no work.
type finishing struct {
	pass    int32
	columns int64
	done    chan struct{}
	err     error // set before done is closed
}

// verdict is an attempt's failure for which the data are to blame. It stands until the job changes.
type verdict struct {
	err     error
	pass    int32
	columns int64
}

// FinishPass ends a pass, or reports the job if that pass has ended already.
func (s *Server) FinishPass(ctx context.Context, req *pb.FinishPassRequest) (*pb.FinishPassResponse, error) {
	e, done, err := s.jobs.use(ctx, req.JobId)
	if err != nil {
		return nil, err
	}
	defer done()
	if req.Pass < 1 {
		return nil, errNoPass
	}
	for !e.current().ended(req.Pass) {
		if v := e.standingVerdict(); v != nil && v.pass == req.Pass && v.columns == req.Columns {
			return nil, v.err
		}
		attempt, fresh := e.joinFinishing(req)
		if fresh {
			s.startFinishing(e, attempt)
		}
		select {
		case <-attempt.done:
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
		if attempt.err != nil && attempt.pass == req.Pass && attempt.columns == req.Columns {
			return nil, attempt.err
		}
	}
	return describe(ctx, e, new(pb.FinishPassResponse)), nil
}

// joinFinishing gives the attempt under way, or else a fresh one.
func (e *entry) joinFinishing(req *pb.FinishPassRequest) (attempt *finishing, fresh bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if fresh = e.finishing == nil; fresh {
		e.finishing = &finishing{pass: req.Pass, columns: req.Columns, done: make(chan struct{})}
	}
	return e.finishing, fresh
}

func (e *entry) standingVerdict() *verdict {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.verdict
}

func (s *Server) startFinishing(e *entry, f *finishing) {
	ctx, cancel := context.WithCancelCause(s.working)
	leave := s.jobs.join(e, &user{cancel: cancel})
	s.finishers.Go(func() {
		defer cancel(nil)
		unlock, err := e.lock(ctx)
		blamesData := false
		if err == nil {
			defer unlock() // only after the outcome is known, so that no later push meets this attempt
			blamesData, err = s.finish(ctx, e, f)
		}
		if err != nil && ctx.Err() != nil {
			blamesData, err = false, context.Cause(ctx)
		}
		leave()
		e.conclude(f, blamesData, err)
	})
}

func (s *Server) finish(ctx context.Context, e *entry, f *finishing) (blamesData bool, err error) {
	defer func() {
		if problem := recover(); problem != nil {
			blamesData, err = true, s.recovered(problem)
		}
	}()
	if e.current().ended(f.pass) {
		return false, nil
	}
	j, err := e.inPass(f.pass)
	if err != nil {
		return false, err
	}
	work, err := s.budget.begin(ctx, &e.claim, j.Memory().Finish)
	if err != nil {
		return false, err
	}
	defer work.end()
	next, failure := j.FinishPass(ctx, f.columns)
	if reason := fault.ReasonOf(failure); reason == fault.DataChanged {
		next = j.RestartPass()
	} else if failure != nil {
		return reason != fault.ColumnsMissing, failure
	}
	if err := e.publish(ctx, next, work); err != nil {
		return false, err
	}
	if failure == nil {
		s.config.Log.Info("pass finished", "job", e.id, "pass", f.pass, "columns", f.columns, "done", next.Done())
	}
	return failure != nil, failure
}

func (e *entry) conclude(f *finishing, blamesData bool, err error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if f.err, e.finishing = err, nil; blamesData {
		e.verdict = &verdict{err, f.pass, f.columns}
	}
	close(f.done)
	close(e.passEnded)
	e.passEnded = make(chan struct{})
}

// errStopping has no reason, like a lost connection, since the cure is the same.
var errStopping = status.Error(codes.Unavailable, "the server is stopping; retry")
