//go:build unix

package main

import (
	"context"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/server/servertest"
)

// Producers make and fill jobs without pause, and never see an error but that their token has gone.
func TestATokenIsRotatedUnderLoad(t *testing.T) {
	dir, file, p := t.TempDir(), servertest.File(t, "old\n"), servertest.NewProblem(1, 30, 4, 25)
	p.Request.Options.OnePass = true
	server := start(t, "--state-dir", dir, "--token-file", file, "--max-jobs", "100000")
	as := func(token string) context.Context {
		return metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+token)
	}
	var made atomic.Int64
	var stop atomic.Bool
	var running sync.WaitGroup
	for range producers {
		running.Go(func() {
			token := "old"
			insist := func(call func(context.Context) (any, error)) {
				_, err := call(as(token))
				if status.Code(err) == codes.Unauthenticated && token == "old" {
					token = "new"
					_, err = call(as(token))
				}
				if err != nil {
					t.Error(err)
				}
			}
			for !stop.Load() && !t.Failed() {
				var created *pb.CreateJobResponse
				insist(func(ctx context.Context) (_ any, err error) {
					created, err = server.CreateJob(ctx, p.Request)
					return nil, err
				})
				id := created.GetJob().GetId()
				insist(func(ctx context.Context) (any, error) { return server.Send(ctx, id, 1, p.Blocks...) })
				insist(func(ctx context.Context) (any, error) {
					return server.FinishPass(ctx, &pb.FinishPassRequest{JobId: id, Pass: 1, Columns: p.Columns()})
				})
				made.Add(1)
			}
		})
	}
	for reloads, text := range []string{"old tenant=lab\nnew tenant=lab\n", "new tenant=\n", "new tenant=lab\n", "new tenant=lab\n"} {
		before := made.Load()
		servertest.Eventually(t, "more jobs are made", func() bool { return t.Failed() || made.Load() > before+20 })
		must(t, os.WriteFile(file, []byte(text), 0o600))
		must(t, server.Process.Signal(syscall.SIGHUP))
		servertest.Eventually(t, "the file is read", func() bool {
			log := server.stderr.String()
			return strings.Count(log, "msg=reloaded")+strings.Count(log, `msg="reload failed`) > reloads
		})
	}
	stop.Store(true)
	running.Wait()
	if _, err := server.ListJobs(as("old"), &pb.ListJobsRequest{}); status.Code(err) != codes.Unauthenticated {
		t.Errorf("the old token got %v", err)
	}

	server.kill()
	server = start(t, "--state-dir", dir, "--token-file", file)
	list, err := server.ListJobs(as("new"), &pb.ListJobsRequest{})
	must(t, err)
	if t.Logf("%d of %d jobs are there", len(list.Jobs), made.Load()); len(list.Jobs) != int(made.Load()) {
		t.Fail()
	}
	for _, job := range list.Jobs {
		reply, err := server.GetJob(as("new"), &pb.GetJobRequest{JobId: job.Id})
		must(t, err)
		p.Check(t, reply.Job.Result)
	}
}
