package server_test

import (
	"context"
	"math"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
	"github.com/screend/screend/internal/wire"
)

func TestARequestIDMakesOneJob(t *testing.T) {
	dir, p := t.TempDir(), small()
	configure := func(c *server.Config) { c.StateDir, c.MaxJobs = dir, 1 }
	s := servertest.Start(t, configure)
	p.Request.RequestId, p.Request.Y[3] = "nightly", math.NaN()
	ids := make([]string, 8)
	var callers sync.WaitGroup
	for i := range ids {
		callers.Go(func() {
			reply, err := s.CreateJob(t.Context(), p.Request)
			if ids[i] = reply.GetJob().GetId(); err != nil || reply.Job.Release != wire.Release {
				t.Error(reply, err)
			}
		})
	}
	callers.Wait()
	for _, change := range []func(*pb.CreateJobRequest){
		func(r *pb.CreateJobRequest) { r.Y[0], r.Y[1] = r.Y[1], r.Y[0] },
		func(r *pb.CreateJobRequest) { *r.Options.K = 3 },
		func(r *pb.CreateJobRequest) { r.Options.Method = pb.Method_METHOD_OMP },
		func(r *pb.CreateJobRequest) { r.Covariates = []*pb.Covariate{{Values: r.Y}} },
	} {
		other := proto.CloneOf(p.Request)
		change(other)
		refused(t, errorOf(s.CreateJob(t.Context(), other)), fault.InvalidOption, "other data or options")
	}
	s.Complete(t, ids[0], p)
	s.Kill()
	s = servertest.Start(t, configure)
	p.Request.Y[3] = -math.NaN()
	for _, id := range append(ids, s.Create(t, p)) {
		if id != ids[0] {
			t.Fatalf("there are the jobs %s and %s", ids[0], id)
		}
	}
	must(t, errorOf(s.DeleteJob(t.Context(), &pb.DeleteJobRequest{JobId: ids[0]})))
	if s.Create(t, p) == ids[0] {
		t.Error("the deleted job came back")
	}
}

func TestFinishPassOutlivesItsCaller(t *testing.T) {
	s, p := startIn(t, t.TempDir()), small()
	id := s.Create(t, p)
	abandon := func(pass int32) *pb.FinishPassRequest {
		req := &pb.FinishPassRequest{JobId: id, Pass: pass, Columns: p.Columns()}
		unlock := s.Inner.LockJob(id) // so that the work cannot end in time
		ctx, hangUp := context.WithCancel(t.Context())
		ended := make(chan error)
		go func() { ended <- errorOf(s.FinishPass(ctx, req)) }()
		awaitScans(t, s, 2)
		hangUp()
		if err := <-ended; status.Code(err) != codes.Canceled {
			t.Fatalf("got %v", err)
		}
		awaitScans(t, s, 1)
		unlock()
		awaitScans(t, s, 0)
		return req
	}
	must(t, errorOf(s.Send(t.Context(), id, 1, p.Blocks...)))
	abandon(1)
	if job := s.Get(t, id); job.Pass != 2 {
		t.Fatalf("the job is in pass %d", job.Pass)
	}
	must(t, errorOf(s.Send(t.Context(), id, 2, servertest.NewProblem(2, 30, 8, 25).Blocks...)))
	refused(t, errorOf(s.FinishPass(t.Context(), abandon(2))), fault.DataChanged, "changed between passes")
	s.Complete(t, id, p)
}

type waited struct {
	job *pb.Job
	err error
}

func wait(ctx context.Context, t *testing.T, s *servertest.Server, id string, pass int32) chan waited {
	before, outcome := s.Inner.CallsOnJobs(), make(chan waited, 1)
	go func() {
		reply, err := s.WaitJob(ctx, &pb.WaitJobRequest{JobId: id, Pass: pass})
		outcome <- waited{reply.GetJob(), err}
	}()
	servertest.Eventually(t, "the wait has begun", func() bool { return s.Inner.CallsOnJobs() > before || len(outcome) > 0 })
	return outcome
}

func TestWaitJobEndsWithItsPass(t *testing.T) {
	s, p := servertest.Start(t, func(c *server.Config) { c.MaxStreams = 4 }), small()
	id := s.Create(t, p)
	first, last := wait(t.Context(), t, s, id, 1), wait(t.Context(), t, s, id, 0)
	servertest.Eventually(t, "the places are taken", s.Inner.WaitsAreFull)
	refused(t, errorOf(s.WaitJob(t.Context(), &pb.WaitJobRequest{JobId: id})), fault.ServerBusy, "2 calls that wait")
	s.Pass(t, id, 1, p)
	if got := <-first; got.job.GetPass() != 2 || len(last) > 0 {
		t.Fatalf("got %v", got)
	}
	s.Pass(t, id, 2, p)
	p.Check(t, (<-last).job.GetResult())
	for _, pass := range []int32{0, 1, 7} {
		p.Check(t, (<-wait(t.Context(), t, s, id, pass)).job.GetResult())
	}
}

func TestAWaitDoesNotOutlastItsChance(t *testing.T) {
	s, p := servertest.Start(t, nil), servertest.NewProblem(1, 30, 1, 2)
	id := s.Create(t, p)
	early := wait(t.Context(), t, s, id, 0)
	must(t, errorOf(s.Send(t.Context(), id, 1, p.Blocks...)))
	refused(t, errorOf(s.FinishPass(t.Context(), &pb.FinishPassRequest{JobId: id, Pass: 1, Columns: 3})), fault.ColumnsMissing, "")
	refused(t, errorOf(s.FinishPass(t.Context(), &pb.FinishPassRequest{JobId: id, Pass: 1, Columns: 2})), fault.NoAnswer, "`k`")
	refused(t, (<-early).err, fault.NoAnswer, "`k`")
	refused(t, (<-wait(t.Context(), t, s, id, 0)).err, fault.NoAnswer, "`k`")

	must(t, errorOf(s.Send(t.Context(), id, 1, small().Blocks[1]))) // more columns give it another
	awaitScans(t, s, 0)
	stopped := wait(t.Context(), t, s, id, 0)
	s.Stop()
	if err := (<-stopped).err; status.Code(err) != codes.Unavailable {
		t.Errorf("got %v", err)
	}

	s = servertest.Start(t, func(c *server.Config) { c.JobTimeout = 300 * time.Millisecond })
	refused(t, (<-wait(t.Context(), t, s, s.Create(t, p), 0)).err, fault.JobNotFound, "expire")
}
