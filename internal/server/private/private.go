// Package private is the service that a Python or R process has in the server that it starts for
// itself: jobs on its files and on its memory, with no value sent through gRPC.
package private

import (
	"context"
	"fmt"
	"os"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	localpb "github.com/screend/screend/gen/screend/local/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/wire"
)

// Admit checks a job against the server's limits, and fits it to its memory.
type Admit func(context.Context, *pb.CreateJobRequest) (*job.Fitted, error)

// Service must be reachable by the user who started it, and by nobody else.
type Service struct {
	localpb.UnimplementedLocalServiceServer
	admit  Admit
	parent int
}

// New serves the parent of this process.
func New(admit Admit) *Service { return &Service{admit: admit, parent: os.Getppid()} }

// Run does a whole job, and reports its progress meanwhile.
func (s *Service) Run(req *localpb.RunRequest, rpc localpb.LocalService_RunServer) error {
	if err := checkRelease(req.Release); err != nil {
		return err
	}
	request := &pb.CreateJobRequest{Options: new(pb.Options)}
	if err := (proto.UnmarshalOptions{Merge: true}).Unmarshal(req.Job, request); err != nil {
		return fault.New(fault.InvalidOption, "the job is not a valid CreateJobRequest: %v", err)
	}
	run := s.runFiles
	if req.Array != nil {
		run = s.runArray
	}
	result, err := run(rpc.Context(), req, request, &progress{rpc: rpc})
	if err != nil {
		return err
	}
	encoded, err := proto.Marshal(result)
	if err != nil {
		return err
	}
	return rpc.Send(&localpb.RunResponse{Result: encoded})
}

func (s *Service) runHere(ctx context.Context, req *pb.CreateJobRequest, m block.Matrix, progress func(int, int64, int64)) (*pb.Result, error) {
	req.WidestEncoding = m.Encoding()
	fitted, err := s.admit(ctx, req)
	if err != nil {
		return nil, err
	}
	return fitted.Run(ctx, m, progress)
}

func checkRelease(release string) error {
	if release != wire.Release {
		return declined("the client is of release %q and the server of %s", release, wire.Release)
	}
	return nil
}

// declined tells the client to do without this service.
func declined(format string, args ...any) error {
	return status.Error(codes.Unimplemented, fmt.Sprintf(format, args...))
}
