package server_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"slices"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
	"github.com/screend/screend/internal/wire"
)

func TestIdleConnectionsGiveWay(t *testing.T) {
	s, p := servertest.Start(t, func(c *server.Config) { c.MaxMemory = 256 << 20 }), small()
	id := s.Create(t, p)
	push, err := s.Begin(t.Context(), id, 1, p.Blocks[0])
	must(t, err)
	awaitScans(t, s, 1)
	for range 200 {
		must(t, errorOf(grpc_health_v1.NewHealthClient(servertest.Dial(t, s.Address).Conn).Check(t.Context(), nil)))
	}
	must(t, errorOf(push.CloseAndRecv()))
}

func TestGzipRequestsAreLimitedOnceExpanded(t *testing.T) {
	s, p := servertest.Start(t, func(c *server.Config) { c.MaxMessageSize = 1 << 20 }), servertest.NewProblem(1, 300, 4, 25)
	api := servertest.Dial(t, s.Address, grpc.WithCompressor(grpc.NewGZIPCompressor())) //nolint:staticcheck // the other way would register it for the server too
	api.Complete(t, api.Create(t, p), p)
	must(t, errorOf(grpc_health_v1.NewHealthClient(api.Conn).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{Service: "screend.v1.ScreenService"})))
	refused(t, errorOf(api.CreateJob(t.Context(), &pb.CreateJobRequest{Y: make([]float64, 1<<17)})), fault.LimitExceeded, "--max-message-size")
}

func TestGzipIsHeldToTheSizeThatItStates(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(t, errorOf(w.Write(make([]byte, 5000))))
	must(t, w.Close())
	whole := packed.Bytes()
	stating := func(size uint32) []byte {
		return binary.LittleEndian.AppendUint32(slices.Clone(whole[:len(whole)-4]), size)
	}
	for i, spoiled := range [][]byte{nil, whole[:3], stating(4999), stating(5001), slices.Concat(whole, whole)} {
		if _, _, err := wire.Expand(spoiled); fault.ReasonOf(err) != fault.InvalidBlock {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

func TestAReplyThatIsNotReadStaysChargedUntilItStalls(t *testing.T) {
	dir, p := t.TempDir(), servertest.NewProblem(1, 30, 20_000, 1).Scattered()
	s := startIn(t, dir)
	ids := []string{s.Create(t, p), s.Create(t, p)}
	for _, id := range ids {
		must(t, errorOf(s.Send(t.Context(), id, 1, p.Blocks...)))
	}
	askAndDelete := func(id string) {
		servertest.Dial(t, s.Address, servertest.SmallWindow).AskOnly(t, pb.ScreenService_GetJob_FullMethodName, &pb.GetJobRequest{JobId: id})
		must(t, errorOf(s.DeleteJob(t.Context(), &pb.DeleteJobRequest{JobId: id})))
	}
	each := s.Inner.Reserved() / 2
	if askAndDelete(ids[0]); s.Inner.Reserved()-each < 20_000*6 {
		t.Errorf("%d bytes are reserved for the reply", s.Inner.Reserved()-each)
	}
	s.Kill()
	s = servertest.Start(t, func(c *server.Config) { c.StateDir, c.StallTimeout = dir, time.Second })
	askAndDelete(ids[1])
	servertest.Eventually(t, "the reply is dropped", func() bool { return s.Inner.Reserved() == 0 })
}

func TestListsOfManyJobsTakeTurns(t *testing.T) {
	s, p := servertest.Start(t, func(c *server.Config) { c.MaxMemory = 256 << 20 }), small()
	p.Request.Options.Contrast = []*pb.Contrast{{Terms: []*pb.ContrastTerm{{Column: "gene0", Weight: 1}}}}
	for range 1000 {
		s.Create(t, p)
	}
	var callers sync.WaitGroup
	for range 200 {
		callers.Go(func() {
			if list, err := s.ListJobs(t.Context(), &pb.ListJobsRequest{}); len(list.GetJobs()) != 1000 || list.Jobs[0].Options.Contrast != nil {
				t.Errorf("listed %d jobs, %v", len(list.GetJobs()), err)
			}
		})
	}
	callers.Wait()
}
