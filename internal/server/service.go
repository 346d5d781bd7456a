package server

import (
	"context"

	pb "github.com/screend/screend/gen/screend/v1"
)

// GetJob reports a job as it stands.
func (s *Server) GetJob(ctx context.Context, req *pb.GetJobRequest) (*pb.GetJobResponse, error) {
	e, done, err := s.jobs.use(ctx, req.JobId)
	if err != nil {
		return nil, err
	}
	defer done()
	return describe(ctx, e, new(pb.GetJobResponse)), nil
}

// ListJobs reports the caller's jobs in brief.
func (s *Server) ListJobs(ctx context.Context, _ *pb.ListJobsRequest) (*pb.ListJobsResponse, error) {
	c, size := callOf(ctx), 0
	for _, e := range s.jobs.list(c.tenant) {
		size += len(e.current().brief)
	}
	if err := c.reserve(lists, int64(size)); err != nil {
		return nil, err
	}
	// A job deleted during the wait must not be kept alive by it, so the list is made afresh.
	encoded := make([]byte, 0, size)
	for _, e := range s.jobs.list(c.tenant) {
		encoded = append(encoded, e.current().brief...)
	}
	reply := new(pb.ListJobsResponse)
	reply.ProtoReflect().SetUnknown(encoded)
	return reply, nil
}

// DeleteJob forgets a job, and ends the calls that are using it.
func (s *Server) DeleteJob(ctx context.Context, req *pb.DeleteJobRequest) (*pb.DeleteJobResponse, error) {
	return new(pb.DeleteJobResponse), s.jobs.delete(ctx, req.JobId)
}
