package server_test

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1alpha"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
)

const tokens = "# two pipelines\r\nsecret-one\r\n\r\n  secret-two\n"

func authorized(t *testing.T, header string) context.Context {
	return metadata.AppendToOutgoingContext(t.Context(), "authorization", header)
}

// invoke sends one message to a method of any kind.
func invoke(ctx context.Context, conn *grpc.ClientConn, method string, req any) error {
	call, err := conn.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, method)
	if err != nil {
		return err
	}
	_ = call.SendMsg(req)
	_ = call.CloseSend()
	return call.RecvMsg(new(emptypb.Empty))
}

func TestEveryCallButHealthNeedsAToken(t *testing.T) {
	var log bytes.Buffer
	s := servertest.Start(t, func(c *server.Config) {
		c.TokenFile, c.Log = servertest.File(t, tokens), slog.New(slog.NewJSONHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	})
	methods := []string{
		grpc_reflection_v1.ServerReflection_ServerReflectionInfo_FullMethodName,
		grpc_reflection_v1alpha.ServerReflection_ServerReflectionInfo_FullMethodName,
	}
	service := pb.File_screend_v1_screend_proto.Services().Get(0)
	for i := range service.Methods().Len() {
		methods = append(methods, "/"+string(service.FullName())+"/"+string(service.Methods().Get(i).Name()))
	}
	for _, method := range methods {
		refused(t, invoke(t.Context(), s.Conn, method, new(emptypb.Empty)), fault.Unauthenticated, "needs a token")
		for _, header := range []string{"Bearer secret-on", "Bearer secret-one1", "Bearer", "secret-one", "Basic secret-one", "Bearer # two pipelines"} {
			refused(t, invoke(authorized(t, header), s.Conn, method, new(emptypb.Empty)), fault.Unauthenticated, "does not know")
		}
		if err := invoke(authorized(t, "bearer secret-two"), s.Conn, method, new(emptypb.Empty)); status.Code(err) == codes.Unauthenticated {
			t.Errorf("%s refuses a right token", method)
		}
	}
	for _, method := range []string{grpc_health_v1.Health_Check_FullMethodName, grpc_health_v1.Health_Watch_FullMethodName} {
		must(t, invoke(t.Context(), s.Conn, method, &grpc_health_v1.HealthCheckRequest{Service: string(service.FullName())}))
	}
	s.Kill()
	if text := log.String(); strings.Contains(text, "secret") || !strings.Contains(text, `"reason":"UNAUTHENTICATED"`) {
		t.Errorf("the log is %s", text)
	}
}

func TestATokenSeesOnlyItsOwnJobsEvenAfterARestart(t *testing.T) {
	dir := t.TempDir()
	configure := func(c *server.Config) { c.TokenFile, c.StateDir = servertest.File(t, tokens), dir }
	s, mine, theirs := servertest.Start(t, configure), authorized(t, "Bearer secret-one"), authorized(t, "Bearer secret-two")
	created, err := s.CreateJob(mine, small().Request)
	must(t, err)
	id := created.Job.Id
	for range 2 {
		for _, err := range []error{
			errorOf(s.GetJob(theirs, &pb.GetJobRequest{JobId: id})),
			errorOf(s.Send(theirs, id, 1)),
			errorOf(s.FinishPass(theirs, &pb.FinishPassRequest{JobId: id, Pass: 1})),
			errorOf(s.WaitJob(theirs, &pb.WaitJobRequest{JobId: id})),
			errorOf(s.DeleteJob(theirs, &pb.DeleteJobRequest{JobId: id})),
			errorOf(getQuery(theirs, s.API, id, 1)),
			errorOf(pushSummary(theirs, s.API, id, 1, nil)),
		} {
			refused(t, err, fault.JobNotFound, "no such job")
		}
		for ctx, want := range map[context.Context]int{mine: 1, theirs: 0} {
			if list, err := s.ListJobs(ctx, &pb.ListJobsRequest{}); err != nil || len(list.Jobs) != want {
				t.Errorf("listed %v, %v", list, err)
			}
		}
		s.Kill()
		s = servertest.Start(t, configure)
	}
}

func scrape(t *testing.T, s *server.Server, authorization string) (code int, page string) {
	req, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+s.MetricsAddress()+"/metrics", nil)
	must(t, err)
	req.Close, req.Header["Authorization"] = true, []string{authorization}
	reply, err := http.DefaultClient.Do(req)
	must(t, err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	must(t, err)
	return reply.StatusCode, string(body)
}

func TestMetricsCountWorkAndRefusals(t *testing.T) {
	s, p := servertest.Start(t, func(c *server.Config) { c.MetricsListen = "127.0.0.1:0" }), small()
	s.Complete(t, s.Create(t, p), p)
	refused(t, errorOf(s.GetJob(t.Context(), &pb.GetJobRequest{})), fault.JobNotFound, "")
	_, page := scrape(t, s.Inner, "")
	for _, line := range []string{
		"screend_columns_total 400", "screend_jobs 1", `screend_errors_total{reason="JOB_NOT_FOUND"} 1`, `screend_errors_total{reason="STORAGE_FAILED"} 0`,
		`grpc_server_handled_total{grpc_code="NotFound",grpc_method="GetJob",grpc_service="screend.v1.ScreenService",grpc_type="client_stream"} 1`,
	} {
		if !strings.Contains(page, line+"\n") {
			t.Errorf("no %s", line)
		}
	}
}

func TestExposedMetricsNeedAToken(t *testing.T) {
	config := server.DefaultConfig()
	config.Listen, config.MetricsListen, config.TokenFile = "127.0.0.1:0", "127.0.0.1:0", servertest.File(t, tokens)
	s, err := server.Listen(config)
	must(t, err)
	s.TreatMetricsAsExposed()
	served := make(chan error)
	go func() { served <- s.Serve(t.Context(), t.Context()) }()
	t.Cleanup(func() { must(t, <-served) })
	for header, want := range map[string]int{"Bearer wrong": http.StatusUnauthorized, "Bearer secret-one": http.StatusOK} {
		if code, _ := scrape(t, s, header); code != want {
			t.Errorf("%q gets %d", header, code)
		}
	}
}
