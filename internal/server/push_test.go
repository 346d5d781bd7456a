package server_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server/servertest"
	"github.com/screend/screend/internal/wire"
)

var must = servertest.Must

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func small() *servertest.Problem { return servertest.NewProblem(1, 30, 8, 25) }

func reasonOf(err error) pb.Reason { return wire.Fault(status.Convert(err)).Reason }

func refused(t *testing.T, err error, reason pb.Reason, text string) {
	t.Helper()
	if err == nil || reasonOf(err) != reason || !strings.Contains(err.Error(), text) {
		t.Fatalf("got %v (%v), want %v with %q", err, reasonOf(err), reason, text)
	}
}

func errorOf[T any](_ T, err error) error { return err }

// awaitScans waits until the server has begun that many calls that use a job.
func awaitScans(t *testing.T, s *servertest.Server, calls int) {
	t.Helper()
	servertest.Eventually(t, "the calls have begun", func() bool { return s.Inner.CallsOnJobs() == calls })
}

func TestProducersInAnyOrderGiveOneAnswer(t *testing.T) {
	s, p := servertest.Start(t, nil), small()
	id := s.Create(t, p)
	for pass := int32(1); pass <= 2; pass++ {
		var producers sync.WaitGroup
		for _, b := range slices.Backward(slices.Concat(p.Blocks, p.Blocks)) {
			producers.Go(func() {
				if _, err := s.Send(t.Context(), id, pass, b); err != nil {
					t.Error(err)
				}
			})
		}
		producers.Wait()
		for range 2 {
			reply, err := s.FinishPass(t.Context(), &pb.FinishPassRequest{JobId: id, Pass: pass, Columns: p.Columns()})
			must(t, err)
			if reply.Job.Pass != 2 || reply.Job.Done != (pass == 2) {
				t.Fatalf("after pass %d: %v", pass, reply.Job)
			}
		}
	}
	p.Check(t, s.Get(t, id).Result)
}

func TestARepeatedRangeCountsOnce(t *testing.T) {
	s, p := servertest.Start(t, nil), small()
	id := s.Create(t, p)
	must(t, errorOf(s.Send(t.Context(), id, 1, p.Blocks[0], p.Blocks[3])))
	reply, err := s.Send(t.Context(), id, 1, p.Blocks[0], p.Blocks[1], p.Blocks[1])
	must(t, err)
	got := s.Get(t, id).Received
	if reply.ColumnsAdded != 25 || reply.ColumnsReceived != 75 || len(got) != 2 || got[0].End != 50 || got[1].Start != 75 {
		t.Errorf("got %v with ranges %v", reply, got)
	}
	_, err = s.FinishPass(t.Context(), &pb.FinishPassRequest{JobId: id, Pass: 1, Columns: p.Columns()})
	refused(t, err, fault.ColumnsMissing, "75 of 200")
	s.Complete(t, id, p)
}

func TestABrokenCallCountsForNothing(t *testing.T) {
	s, p := servertest.Start(t, nil), small()
	p.Request.SampleKey = "these samples"
	id := s.Create(t, p)
	spoiled := func(spoil func(*block.Block)) *pb.PushRequest {
		b := proto.CloneOf(p.Blocks[1])
		spoil(b)
		return &pb.PushRequest{Block: b}
	}
	for text, c := range map[string]struct {
		req    *pb.PushRequest
		reason pb.Reason
	}{
		"check its shape":   {spoiled(func(b *block.Block) { b.Data = b.Data[8:] }), fault.InvalidBlock},
		"is infinite":       {spoiled(func(b *block.Block) { block.View[float64](b.Data)[7] = math.Inf(1) }), fault.InvalidData},
		"name of column 27": {spoiled(func(b *block.Block) { b.Names[2] = strings.Repeat("n", 1025) }), fault.LimitExceeded},
		"another job":       {&pb.PushRequest{JobId: "other"}, fault.InvalidBlock},
		"other samples":     {&pb.PushRequest{SampleKey: "those samples"}, fault.InvalidData},
	} {
		call, err := s.Begin(t.Context(), id, 1, p.Blocks[0])
		must(t, err)
		must(t, call.Send(c.req))
		refused(t, errorOf(call.CloseAndRecv()), c.reason, text)
		if got := call.Trailer().Get(wire.ReasonTrailer); !slices.Equal(got, []string{wire.ReasonName(c.reason)}) {
			t.Errorf("%s: the trailer is %q", text, got)
		}
	}
	ctx, hangUp := context.WithCancel(t.Context())
	must(t, errorOf(s.Begin(ctx, id, 1, p.Blocks...)))
	awaitScans(t, s, 1)
	hangUp()
	awaitScans(t, s, 0)
	if job := s.Get(t, id); job.ColumnsReceived != 0 {
		t.Fatalf("%d columns count", job.ColumnsReceived)
	}
	s.Complete(t, id, p)
}

func TestPushesForAnotherPassAreRefused(t *testing.T) {
	s, p := servertest.Start(t, nil), small()
	id := s.Create(t, p)
	refused(t, errorOf(s.Send(t.Context(), id, 0)), fault.WrongPass, "names no pass")
	refused(t, errorOf(s.Send(t.Context(), id, 2)), fault.WrongPass, "is in pass 1")
	refused(t, errorOf(s.FinishPass(t.Context(), &pb.FinishPassRequest{JobId: id, Pass: 2})), fault.WrongPass, "is in pass 1")
	late, err := s.Begin(t.Context(), id, 1, p.Blocks[0])
	must(t, err)
	awaitScans(t, s, 1)
	s.Pass(t, id, 1, p)
	refused(t, errorOf(late.CloseAndRecv()), fault.WrongPass, "is in pass 2")
	s.Complete(t, id, p)
	refused(t, errorOf(s.Send(t.Context(), id, 2, p.Blocks[0])), fault.WrongPass, "is done")
}

func TestTheLaterOfTwoOverlappingCallsIsAborted(t *testing.T) {
	s, p := servertest.Start(t, nil), small()
	id := s.Create(t, p)
	later, err := s.Begin(t.Context(), id, 1, p.Blocks[:2]...)
	must(t, err)
	// Only once the server has read a block has it surely begun the scan.
	servertest.Eventually(t, "a block is read", func() bool { return s.Inner.ReceivedBytes() > float64(len(p.Blocks[0].Data)) })
	must(t, errorOf(s.Send(t.Context(), id, 1, p.Blocks[1])))
	refused(t, errorOf(later.CloseAndRecv()), fault.Overlap, "25-49")
	s.Complete(t, id, p)
}

func TestChangedDataEmptiesThePass(t *testing.T) {
	s, p := servertest.Start(t, nil), small()
	id := s.Create(t, p)
	s.Pass(t, id, 1, p)
	must(t, errorOf(s.Send(t.Context(), id, 2, servertest.NewProblem(2, 30, 8, 25).Blocks...)))
	_, err := s.FinishPass(t.Context(), &pb.FinishPassRequest{JobId: id, Pass: 2, Columns: p.Columns()})
	refused(t, err, fault.DataChanged, "changed between passes")
	s.Complete(t, id, p)
}

func TestOnePassJobsEndAtOnceAndAreListed(t *testing.T) {
	s, p := servertest.Start(t, nil), small()
	p.Request.Options.OnePass = true
	ids := []string{s.Create(t, p), s.Create(t, p), s.Create(t, p)}
	p.Check(t, s.Pass(t, ids[0], 1, p).Result)
	must(t, errorOf(s.DeleteJob(t.Context(), &pb.DeleteJobRequest{JobId: ids[1]})))
	list, err := s.ListJobs(t.Context(), &pb.ListJobsRequest{})
	must(t, err)
	if jobs := list.Jobs; len(jobs) != 2 || jobs[0].Id != ids[0] || !jobs[0].Done || jobs[0].Result != nil || jobs[1].Id != ids[2] {
		t.Errorf("listed %v", jobs)
	}
	p.Check(t, s.Get(t, ids[0]).Result)
}

func TestDeletingAJobEndsItsCalls(t *testing.T) {
	s, p := servertest.Start(t, nil), small()
	id := s.Create(t, p)
	call, err := s.Begin(t.Context(), id, 1, p.Blocks[0])
	must(t, err)
	awaitScans(t, s, 1)
	must(t, errorOf(s.DeleteJob(t.Context(), &pb.DeleteJobRequest{JobId: id})))
	refused(t, call.RecvMsg(new(pb.PushResponse)), fault.JobNotFound, "deleted during")
	if reserved := s.Inner.Reserved(); reserved != 0 {
		t.Errorf("%d bytes stay reserved", reserved)
	}
}

func TestAJobBeingChangedBlocksNoReaderAndNoOtherJob(t *testing.T) {
	s, p := servertest.Start(t, nil), small()
	busy := s.Create(t, p)
	unlock := s.Inner.LockJob(busy)
	s.Get(t, busy)
	s.Complete(t, s.Create(t, p), p)
	unlock()
	s.Complete(t, busy, p)
}

func TestAGracefulStopLetsCallsFinish(t *testing.T) {
	s, p := servertest.Start(t, nil), small()
	id := s.Create(t, p)
	call, err := s.Begin(t.Context(), id, 1, p.Blocks[0])
	must(t, err)
	awaitScans(t, s, 1)
	s.Stop()
	servertest.Eventually(t, "new calls fail", func() bool { return errorOf(s.ListJobs(t.Context(), &pb.ListJobsRequest{})) != nil })
	must(t, call.Send(&pb.PushRequest{Block: p.Blocks[1]}))
	if reply, err := call.CloseAndRecv(); reply.GetColumnsAdded() != 50 {
		t.Errorf("got %v, %v", reply, err)
	}
}

func TestAPanicInAWorkerIsAnError(t *testing.T) {
	if err := servertest.Start(t, nil).Inner.ScanBlock(nil, small().Blocks[0]); err == nil || !strings.Contains(err.Error(), "fault in the server") {
		t.Errorf("got %v", err)
	}
}
