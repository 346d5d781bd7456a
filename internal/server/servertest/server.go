package servertest

import (
	"context"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials/insecure"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/server"
)

// Server runs in this process until Kill or the end of the test.
type Server struct {
	API
	Inner   *server.Server
	Address string
	// Stop begins a graceful stop. Kill ends all calls, and waits.
	Stop, Kill func()
}

// Start listens on a free port, with the default configuration as changed by configure, which may be nil.
func Start(t testing.TB, configure func(*server.Config)) *Server {
	t.Helper()
	config := server.DefaultConfig()
	config.Listen, config.MaxMemory = "127.0.0.1:0", 4<<30
	if configure != nil {
		configure(&config)
	}
	s, err := server.Listen(config)
	Must(t, err)
	hurry, stopNow := context.WithCancel(context.Background())
	stopping, stop := context.WithCancel(hurry)
	served := make(chan error)
	go func() { served <- s.Serve(stopping, hurry) }()
	kill := sync.OnceFunc(func() {
		stopNow()
		if err := <-served; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(kill)
	return &Server{API: Dial(t, s.Address()), Inner: s, Address: s.Address(), Stop: stop, Kill: kill}
}

// API is a stock gRPC client, without retries.
type API struct {
	pb.ScreenServiceClient
	Conn *grpc.ClientConn
}

// Dial connects without TLS until the end of the test.
func Dial(t testing.TB, address string, options ...grpc.DialOption) API {
	const redial = 10 * time.Millisecond
	conn, err := grpc.NewClient(address, append(options, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy(),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.Config{BaseDelay: redial, MaxDelay: redial}, MinConnectTimeout: time.Minute}))...)
	Must(t, err)
	t.Cleanup(func() { conn.Close() })
	return API{pb.NewScreenServiceClient(conn), conn}
}

// SmallWindow lets a connection take only 64 KiB of a reply that is not being read.
var SmallWindow = grpc.WithStaticStreamWindowSize(1 << 16)

// AskOnly makes a call and waits for its reply to begin, but leaves that unread.
func (a API) AskOnly(t testing.TB, method string, req any) grpc.ClientStream {
	t.Helper()
	call, err := a.Conn.NewStream(t.Context(), &grpc.StreamDesc{ServerStreams: true}, method, grpc.MaxCallRecvMsgSize(1<<30))
	Must(t, err)
	Must(t, call.SendMsg(req))
	_, err = call.Header()
	Must(t, err)
	return call
}

// Create gives a new job's id.
func (a API) Create(t testing.TB, p *Problem) string {
	t.Helper()
	reply, err := a.CreateJob(t.Context(), p.Request)
	Must(t, err)
	return reply.Job.Id
}

// Get gives a job as it stands.
func (a API) Get(t testing.TB, id string) *pb.Job {
	t.Helper()
	reply, err := a.GetJob(t.Context(), &pb.GetJobRequest{JobId: id})
	Must(t, err)
	return reply.Job
}

// Begin sends blocks on a call that it leaves open. Closing the call reports any failure to send.
func (a API) Begin(ctx context.Context, id string, pass int32, blocks ...*block.Block) (pb.ScreenService_PushClient, error) {
	call, err := a.Push(ctx)
	if err != nil {
		return nil, err
	}
	_ = call.Send(&pb.PushRequest{JobId: id, Pass: pass})
	for _, b := range blocks {
		_ = call.Send(&pb.PushRequest{Block: b})
	}
	return call, nil
}

// Send is one whole Push call.
func (a API) Send(ctx context.Context, id string, pass int32, blocks ...*block.Block) (*pb.PushResponse, error) {
	call, err := a.Begin(ctx, id, pass, blocks...)
	if err != nil {
		return nil, err
	}
	return call.CloseAndRecv()
}

// Pass sends all columns and ends the pass.
func (a API) Pass(t testing.TB, id string, pass int32, p *Problem) *pb.Job {
	t.Helper()
	_, err := a.Send(t.Context(), id, pass, p.Blocks...)
	Must(t, err)
	reply, err := a.FinishPass(t.Context(), &pb.FinishPassRequest{JobId: id, Pass: pass, Columns: p.Columns()})
	Must(t, err)
	return reply.Job
}

// Complete takes a job to its end, and checks the result.
func (a API) Complete(t testing.TB, id string, p *Problem) {
	t.Helper()
	job := a.Get(t, id)
	for !job.Done {
		job = a.Pass(t, id, job.Pass, p)
	}
	p.Check(t, job.Result)
}

// File writes a file that lasts until the end of the test.
func File(t testing.TB, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	Must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// Eventually waits for something that happens in the background.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until", what)
		}
	}
}
