package main

import (
	"testing"

	"golang.org/x/sys/unix"
	"google.golang.org/grpc/status"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server/servertest"
	"github.com/screend/screend/internal/wire"
)

func TestAFullDiskRefusesTheCallAndKeepsTheJob(t *testing.T) {
	dir, problem := t.TempDir(), servertest.NewProblem(1, 2000, 4, 10)
	server := start(t, "--state-dir", dir)
	id := server.Create(t, problem)
	var usual unix.Rlimit
	must(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &usual))
	whileFull := func(call func() error) {
		t.Helper()
		must(t, unix.Prlimit(server.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 8192, Max: usual.Max}, nil))
		if err := call(); wire.Fault(status.Convert(err)).Reason != fault.StorageFailed {
			t.Fatalf("got %v", err)
		}
		must(t, unix.Prlimit(server.Process.Pid, unix.RLIMIT_FSIZE, &usual, nil))
	}
	push := func() error { _, err := server.Send(t.Context(), id, 1, problem.Blocks...); return err }

	whileFull(func() error { _, err := server.CreateJob(t.Context(), problem.Request); return err })
	whileFull(push)
	if job := server.Get(t, id); job.ColumnsReceived != 0 {
		t.Errorf("%d columns count", job.ColumnsReceived)
	}
	must(t, push())
	whileFull(func() error {
		_, err := server.FinishPass(t.Context(), &pb.FinishPassRequest{JobId: id, Pass: 1, Columns: problem.Columns()})
		return err
	})
	server.kill()
	server = start(t, "--state-dir", dir)
	if list, err := server.ListJobs(t.Context(), &pb.ListJobsRequest{}); len(list.GetJobs()) != 1 || list.Jobs[0].Done || list.Jobs[0].Pass != 1 {
		t.Fatalf("listed %v, %v", list, err)
	}
	server.Complete(t, id, problem)
}
