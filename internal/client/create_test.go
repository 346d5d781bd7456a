package client_test

import (
	"context"
	"net"
	"sync"
	"testing"

	"google.golang.org/grpc"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/client"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

// firstRelease answers as 0.1.0 does, but refuses every other CreateJob for now.
type firstRelease struct {
	pb.UnimplementedScreenServiceServer
	mu         sync.Mutex
	requestIDs []string
	jobs       int
}

func (f *firstRelease) CreateJob(_ context.Context, req *pb.CreateJobRequest) (*pb.CreateJobResponse, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.requestIDs = append(f.requestIDs, req.RequestId); len(f.requestIDs)%2 == 1 {
		return nil, wire.Status(fault.New(fault.ServerBusy, "busy")).Err()
	}
	f.jobs++
	return &pb.CreateJobResponse{Job: &pb.Job{Id: "id", Pass: 1}}, nil
}

func (f *firstRelease) DeleteJob(context.Context, *pb.DeleteJobRequest) (*pb.DeleteJobResponse, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.jobs--
	return new(pb.DeleteJobResponse), nil
}

func (*firstRelease) ListJobs(context.Context, *pb.ListJobsRequest) (*pb.ListJobsResponse, error) {
	return new(pb.ListJobsResponse), nil
}

func dialFirstRelease(t *testing.T) (*firstRelease, *client.Client) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	old, rpc := new(firstRelease), grpc.NewServer()
	pb.RegisterScreenServiceServer(rpc, old)
	go func() { _ = rpc.Serve(listener) }()
	t.Cleanup(rpc.Stop)
	return old, dial(t, client.Config{Address: listener.Addr().String()})
}

func TestTheFirstReleaseIsNotAskedWhatItWouldIgnore(t *testing.T) {
	old, c := dialFirstRelease(t)
	for option, req := range map[string]*pb.CreateJobRequest{
		"condition":  {Options: &pb.Options{Condition: pb.Condition_CONDITION_COLUMN}},
		"threshold":  {Options: &pb.Options{Threshold: new(1e-8)}},
		"contrast":   {Options: &pb.Options{Contrast: []*pb.Contrast{{}}}},
		"family":     {Options: &pb.Options{Family: pb.Family_FAMILY_EMPIRICAL}},
		"weights":    {Weights: []float64{1}},
		"event":      {Event: []float64{1}},
		"request_id": {RequestId: "mine"},
	} {
		_, err := c.Create(t.Context(), req)
		failed(t, err, pb.Reason_REASON_UNSPECIFIED, "would ignore `"+option+"`; upgrade it")
	}
	_, err := c.Create(t.Context(), &pb.CreateJobRequest{Options: &pb.Options{Family: pb.Family_FAMILY_GAUSSIAN, Condition: pb.Condition_CONDITION_SET}})
	if err != nil || old.jobs != 1 {
		t.Errorf("got %v, and %d jobs are left", err, old.jobs)
	}
	_, err = c.Wait(t.Context(), "id", 0)
	failed(t, err, pb.Reason_REASON_UNSPECIFIED, "cannot wait")
}

func TestARetryOfCreateHasTheSameRequestID(t *testing.T) {
	old, c := dialFirstRelease(t)
	req := small().Request
	for range 2 {
		_, err := c.Create(t.Context(), req)
		must(t, err)
	}
	if ids := old.requestIDs; ids[0] == "" || ids[0] != ids[1] || ids[1] == ids[2] || ids[2] != ids[3] {
		t.Errorf("the ids were %q", ids)
	}
}
