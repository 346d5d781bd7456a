package server

import (
	"context"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
)

// CreateJob starts a job and its first pass.
func (s *Server) CreateJob(ctx context.Context, req *pb.CreateJobRequest) (*pb.CreateJobResponse, error) {
	if err := s.config.checkRequest(req); err != nil {
		return nil, err
	}
	e, err := s.jobs.create(ctx, req)
	if err != nil {
		return nil, err
	}
	s.config.Log.Info("job created", "job", e.id, "samples", len(req.Y))
	return &pb.CreateJobResponse{Job: e.describe()}, nil
}

// FinishPass ends a pass, or reports the job if that pass has ended already.
func (s *Server) FinishPass(ctx context.Context, req *pb.FinishPassRequest) (*pb.FinishPassResponse, error) {
	e, done, err := s.jobs.use(ctx, req.JobId)
	if err != nil {
		return nil, err
	}
	defer done()
	if err := s.finishPass(ctx, e, req); err != nil {
		return nil, err
	}
	return &pb.FinishPassResponse{Job: e.describe()}, nil
}

func (s *Server) finishPass(ctx context.Context, e *entry, req *pb.FinishPassRequest) error {
	if ended(e.current.Load(), req.Pass) { // do not wait for the end of a later pass
		return nil
	}
	unlock, err := e.lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	if ended(e.current.Load(), req.Pass) {
		return nil
	}
	j, err := e.inPass(req.Pass)
	if err != nil {
		return err
	}
	release, err := s.budget.takeStep(ctx, j.Memory().Finish)
	if err != nil {
		return err
	}
	defer release()
	next, failure := j.FinishPass(ctx, req.Columns)
	if fault.ReasonOf(failure) == fault.DataChanged {
		next = j.RestartPass()
	} else if failure != nil {
		return failure
	}
	if err := e.publish(ctx, next); err != nil {
		return err
	}
	if failure == nil {
		s.config.Log.Info("pass finished", "job", e.id, "pass", req.Pass, "columns", req.Columns, "done", next.Done())
	}
	return failure
}

func ended(j *job.Job, pass int32) bool {
	return pass >= 1 && (int(pass) < j.Pass() || int(pass) == j.Pass() && j.Done())
}

// GetJob reports a job as it stands.
func (s *Server) GetJob(ctx context.Context, req *pb.GetJobRequest) (*pb.GetJobResponse, error) {
	e, done, err := s.jobs.use(ctx, req.JobId)
	if err != nil {
		return nil, err
	}
	defer done()
	return &pb.GetJobResponse{Job: e.describe()}, nil
}

// ListJobs reports the caller's jobs in brief.
func (s *Server) ListJobs(ctx context.Context, _ *pb.ListJobsRequest) (*pb.ListJobsResponse, error) {
	reply := new(pb.ListJobsResponse)
	for _, e := range s.jobs.list(callOf(ctx).owner) {
		brief := e.describe()
		brief.Received, brief.Missing, brief.Result = nil, nil, nil
		reply.Jobs = append(reply.Jobs, brief)
	}
	return reply, nil
}

// DeleteJob forgets a job, and ends the calls that are using it.
func (s *Server) DeleteJob(ctx context.Context, req *pb.DeleteJobRequest) (*pb.DeleteJobResponse, error) {
	return new(pb.DeleteJobResponse), s.jobs.delete(ctx, req.JobId)
}
