//go:build !race

package main

import (
	"fmt"
	"io"
	"net/http"
	"regexp"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/server/servertest"
)

// gauge reads a metric of memory, in MiB.
func (p *process) gauge(t *testing.T, name string) (mebibytes float64) {
	var address []string
	servertest.Eventually(t, "metrics are served", func() bool {
		address = regexp.MustCompile(`"serving metrics" address=(\S+)`).FindStringSubmatch(p.stderr.String())
		return address != nil
	})
	reply, err := http.Get("http://" + address[1] + "/metrics")
	must(t, err)
	defer reply.Body.Close()
	page, err := io.ReadAll(reply.Body)
	must(t, err)
	_, err = fmt.Sscan(string(regexp.MustCompile(`(?m)^` + name + ` (.*)`).FindSubmatch(page)[1]), &mebibytes)
	must(t, err)
	return mebibytes / (1 << 20)
}

func TestASmallServerIsFilledWithDefaultJobsAndFinishesThem(t *testing.T) {
	server, p := startWithin(t, 512, "--state-dir", t.TempDir(), "--metrics-listen", "127.0.0.1:0"), servertest.NewProblem(1, 1000, 50, 100)
	p.Request.Options = &pb.Options{}
	idle := server.mebibytes(t, "VmRSS")
	var ids []string
	for {
		reply, err := server.CreateJob(t.Context(), p.Request)
		if status.Code(err) == codes.ResourceExhausted {
			break
		}
		must(t, err)
		ids = append(ids, reply.Job.Id)
		_, err = server.Send(t.Context(), reply.Job.Id, 1, p.Blocks...)
		must(t, err)
	}
	budget, reserved := server.gauge(t, "screend_memory_budget_bytes"), server.gauge(t, "screend_memory_reserved_bytes")
	used := server.mebibytes(t, "VmRSS") - idle
	t.Logf("%d jobs reserve %.0f of %.0f MiB, and have added %.0f MiB to the idle %.0f", len(ids), reserved, budget, used, idle)
	if min(used, reserved) < budget/2 {
		t.Error("that is under half")
	}
	for _, id := range ids {
		server.Complete(t, id, p)
	}
}

func TestManySamplesNeedNoLargeServer(t *testing.T) {
	server, p := startWithin(t, 512, "--state-dir", t.TempDir()), servertest.NewProblem(1, 100_000, 10, 10)
	p.Request.Options = &pb.Options{K: new(int32(1)), Contenders: new(int32(1))}
	job := server.Get(t, server.Create(t, p))
	for !job.Done {
		job = server.Pass(t, job.Id, job.Pass, p)
	}
	if sigma := job.Result.Sigma; sigma < 0.99 || sigma > 1.01 {
		t.Errorf("sigma is %g", sigma)
	}
}
