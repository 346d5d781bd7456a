package server_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/wrapperspb"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
	"github.com/screend/screend/internal/wire"
)

func TestRequestsBeyondALimitNameItsFlag(t *testing.T) {
	s := servertest.Start(t, func(c *server.Config) {
		c.MaxSamples, c.MaxK, c.MaxCovariates, c.MaxNameLength, c.MaxMessageSize, c.MaxMemory = 1000, 4, 1, 8, 2<<20, 128<<20
	})
	for flag, change := range map[string]func(*pb.CreateJobRequest){
		"--max-samples":      func(r *pb.CreateJobRequest) { r.Y = make([]float64, 1001) },
		"--max-k":            func(r *pb.CreateJobRequest) { *r.Options.K = 5 },
		"--max-covariates":   func(r *pb.CreateJobRequest) { r.Covariates = []*pb.Covariate{{}, {}} },
		"--max-name-length":  func(r *pb.CreateJobRequest) { r.SampleKey = "123456789" },
		"--max-message-size": func(r *pb.CreateJobRequest) { r.Y = make([]float64, 1<<18) },
		"--max-memory":       func(r *pb.CreateJobRequest) { *r.Options.Contenders = 100_000 },
		"once decoded":       func(r *pb.CreateJobRequest) { r.Notes = make([]string, 400_000) },
		"their codes":        func(r *pb.CreateJobRequest) { r.NoteCodes = []string{strings.Repeat("n", 1<<19)} },
		"request id":         func(r *pb.CreateJobRequest) { r.RequestId = "123456789" },
		"contrast's column": func(r *pb.CreateJobRequest) {
			r.Options.Contrast = []*pb.Contrast{{Terms: []*pb.ContrastTerm{{Column: "123456789"}}}}
		},
		"`contrast` takes": func(r *pb.CreateJobRequest) { r.Options.Contrast = []*pb.Contrast{{Name: strings.Repeat("n", 1<<20)}} },
		"the notes":        func(r *pb.CreateJobRequest) { r.Notes = []string{strings.Repeat("n", 1<<19)} },
	} {
		req := small().Request
		change(req)
		refused(t, errorOf(s.CreateJob(t.Context(), req)), fault.LimitExceeded, flag)
	}
	refused(t, invoke(t.Context(), s.Conn, pb.ScreenService_GetJob_FullMethodName, wrapperspb.Bytes([]byte{0xff})), fault.InvalidBlock, "not a valid GetJobRequest")
	refused(t, errorOf(s.CreateJob(t.Context(), &pb.CreateJobRequest{Y: make([]float64, 30)})), fault.InvalidData, "")
	if reserved := s.Inner.Reserved(); reserved != 0 {
		t.Errorf("%d bytes stay reserved", reserved)
	}
	s.Complete(t, s.Create(t, small()), small())
}

func TestTheExcessOfJobsAndStreamsIsRefused(t *testing.T) {
	s, p := servertest.Start(t, func(c *server.Config) { c.MaxJobs, c.MaxStreams = 1, 2 }), small()
	id := s.Create(t, p)
	refused(t, errorOf(s.CreateJob(t.Context(), p.Request)), fault.ServerBusy, "--max-jobs")
	for range 2 {
		must(t, errorOf(s.Begin(t.Context(), id, 1)))
	}
	awaitScans(t, s, 2)
	refused(t, errorOf(s.Send(t.Context(), id, 1)), fault.ServerBusy, "--max-streams")
}

func TestDefaultsAdmitLargeJobs(t *testing.T) {
	s := servertest.Start(t, nil)
	million := servertest.NewProblem(1, 1_000_000, 2, 1)
	million.Request.Options = &pb.Options{K: new(int32(1)), Sigma: new(1.0)}
	s.Complete(t, s.Create(t, million), million)
	wide := servertest.NewProblem(1, 5000, 0, 0)
	wide.Request.Options = &pb.Options{K: new(int32(1000))}
	s.Create(t, wide)
}

func TestAStalledCallEndsAndFreesItsSlot(t *testing.T) {
	s, p := servertest.Start(t, func(c *server.Config) { c.StallTimeout = 300 * time.Millisecond }), small()
	id := s.Create(t, p)
	call, err := s.Begin(t.Context(), id, 1, p.Blocks[0])
	must(t, err)
	refused(t, call.RecvMsg(new(pb.PushResponse)), fault.ServerBusy, "moved nothing")
	if s.Inner.CallsOnJobs() != 0 || s.Get(t, id).ColumnsReceived != 0 {
		t.Error("the call left something behind")
	}
}

func TestIdleJobsExpireButASlowUploadDoesNot(t *testing.T) {
	dir := t.TempDir()
	s, p := servertest.Start(t, func(c *server.Config) {
		c.JobTimeout, c.StallTimeout, c.StateDir = 2*time.Second, 1500*time.Millisecond, dir
	}), small()
	slow := s.Create(t, p)
	call, err := s.Begin(t.Context(), slow, 1, p.Blocks[0])
	must(t, err)
	idle := s.Create(t, p)
	servertest.Eventually(t, "the idle job expires", func() bool {
		must(t, call.Send(&pb.PushRequest{}))
		return len(jobFiles(t, dir)) == 1
	})
	must(t, errorOf(call.CloseAndRecv()))
	refused(t, errorOf(s.GetJob(t.Context(), &pb.GetJobRequest{JobId: idle})), fault.JobNotFound, "expires")
}

// plainPost is a call as a general HTTP/2 client makes it. It gives the reason, and how much of the body went unsent.
func plainPost(t *testing.T, s *servertest.Server, body []byte) (reason string, unsent int) {
	protocols := new(http.Protocols)
	protocols.SetUnencryptedHTTP2(true)
	transport := &http.Transport{Protocols: protocols}
	defer transport.CloseIdleConnections()
	source := bytes.NewReader(body)
	reply, err := (&http.Client{Transport: transport}).Post("http://"+s.Address+pb.ScreenService_Push_FullMethodName, "application/grpc", source)
	must(t, err)
	must(t, errorOf(io.Copy(io.Discard, reply.Body)))
	must(t, reply.Body.Close())
	return reply.Header.Get(wire.ReasonTrailer) + reply.Trailer.Get(wire.ReasonTrailer), source.Len()
}

func frame(t *testing.T, req *pb.PushRequest) []byte {
	message, err := proto.Marshal(req)
	must(t, err)
	return append(binary.BigEndian.AppendUint32([]byte{0}, uint32(len(message))), message...)
}

func TestARefusalWaitsForTheRequestBody(t *testing.T) {
	body := frame(t, &pb.PushRequest{Block: &block.Block{Data: make([]byte, 8<<20)}})
	for want, configure := range map[string]func(*server.Config){
		"UNAUTHENTICATED": func(c *server.Config) { c.TokenFile = servertest.File(t, tokens) },
		"LIMIT_EXCEEDED":  func(c *server.Config) { c.MaxMessageSize = 1 << 20 },
	} {
		if reason, unsent := plainPost(t, servertest.Start(t, configure), body); reason != want || unsent != 0 {
			t.Errorf("got %q with %d bytes unsent, want %s", reason, unsent, want)
		}
	}
}

func TestACutOffMessageIsNotTheEndOfACall(t *testing.T) {
	s, p := servertest.Start(t, nil), small()
	id := s.Create(t, p)
	first, second := frame(t, &pb.PushRequest{JobId: id, Pass: 1, Block: p.Blocks[0]}), frame(t, &pb.PushRequest{Block: p.Blocks[1]})
	for _, cut := range []int{2, 5, 5 + 256, len(second) - 1} {
		if reason, _ := plainPost(t, s, slices.Concat(first, second[:cut])); reason != "INVALID_BLOCK" || s.Get(t, id).ColumnsReceived != 0 {
			t.Errorf("cut at %d: got %q", cut, reason)
		}
	}
	if reason, _ := plainPost(t, s, first); reason != "" || s.Get(t, id).ColumnsReceived != 25 {
		t.Errorf("a whole message got %q", reason)
	}
}
