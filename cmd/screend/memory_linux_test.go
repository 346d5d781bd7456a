package main

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/server/servertest"
)

// BenchmarkFiftyJobs offers a server far more than its memory holds, each job on
// a connection of its own and in messages of 8 MB, and fails if it takes more.
func BenchmarkFiftyJobs(b *testing.B) {
	problem := servertest.NewProblem(1, 1000, 4, 1000)
	*problem.Request.Options.Contenders, problem.Request.Options.OnePass = 1000, true
	for _, limit := range []float64{256, 1024} {
		for name, storage := range map[string]string{"in memory": "--insecure=false", "stored": "--state-dir=" + b.TempDir()} {
			b.Run(fmt.Sprintf("%vMiB %s", limit, name), func(b *testing.B) {
				server := start(b, "--max-memory", fmt.Sprint(limit, "MiB"), storage, "--log-level", "error")
				var refusals atomic.Int64
				for b.Loop() {
					var jobs sync.WaitGroup
					for range 50 {
						jobs.Go(func() { insist(b, servertest.Dial(b, server.address), problem, &refusals) })
					}
					jobs.Wait()
				}
				peak := server.mebibytes(b, "VmHWM")
				b.ReportMetric(peak, "peak-MiB")
				b.ReportMetric(float64(refusals.Load())/float64(b.N), "refusals/op")
				if peak > limit {
					b.Errorf("the server took %.0f MiB", peak)
				}
			})
		}
	}
}

func insist(b *testing.B, api servertest.API, p *servertest.Problem, refusals *atomic.Int64) {
	defer api.Conn.Close()
	ctx, id := b.Context(), ""
	for _, step := range []func() (any, error){
		func() (any, error) {
			reply, err := api.CreateJob(ctx, p.Request)
			id = reply.GetJob().GetId()
			return reply, err
		},
		func() (any, error) { return api.Send(ctx, id, 1, p.Blocks[:2]...) },
		func() (any, error) { return api.Send(ctx, id, 1, p.Blocks[2:]...) },
		func() (any, error) {
			return api.FinishPass(ctx, &pb.FinishPassRequest{JobId: id, Pass: 1, Columns: p.Columns()})
		},
		func() (any, error) { return api.DeleteJob(ctx, &pb.DeleteJobRequest{JobId: id}) },
	} {
		_, err := step()
		for ; status.Code(err) == codes.ResourceExhausted; _, err = step() {
			refusals.Add(1)
			time.Sleep(200 * time.Millisecond)
		}
		if err != nil {
			b.Error(err)
			return
		}
	}
}

// mebibytes reads the resident memory, "VmRSS", or its peak, "VmHWM".
func (p *process) mebibytes(t testing.TB, field string) float64 {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
	must(t, err)
	var kibibytes float64
	_, value, _ := strings.Cut(string(text), field+":")
	_, err = fmt.Sscan(value, &kibibytes)
	must(t, err)
	return kibibytes / 1024
}
