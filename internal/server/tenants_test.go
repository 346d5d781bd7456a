package server_test

import (
	"context"
	"log/slog"
	"os"
	"strings"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
)

func listed(ctx context.Context, t *testing.T, s *servertest.Server) []*pb.Job {
	t.Helper()
	list, err := s.ListJobs(ctx, &pb.ListJobsRequest{})
	must(t, err)
	return list.Jobs
}

func TestJobsOfAFirstReleaseTokenOutliveIt(t *testing.T) {
	for name, atStart := range map[string]bool{"named at the start": true, "named by a reload": false} {
		t.Run(name, func(t *testing.T) {
			dir, file, log := t.TempDir(), servertest.File(t, tokens), new(servertest.Log)
			must(t, os.CopyFS(dir, os.DirFS("testdata/state-1")))
			write := func(text string) { must(t, os.WriteFile(file, []byte(text), 0o600)) }
			start := func() *servertest.Server {
				return servertest.Start(t, func(c *server.Config) {
					c.StateDir, c.TokenFile, c.Log = dir, file, slog.New(slog.NewTextHandler(log, nil))
				})
			}
			write("fresh tenant=genetics\n")
			start().Kill()
			if !strings.Contains(log.String(), "unreachable_jobs=3") {
				t.Errorf("the log is %s", log)
			}

			const both = "secret-one tenant=genetics\nfresh tenant=genetics\n"
			write(map[bool]string{true: both, false: tokens}[atStart])
			s := start()
			if !atStart {
				write(both)
				must(t, s.Inner.Reload())
			}
			s.Kill()
			write("fresh tenant=genetics\nsecret-two\n")
			s = start()
			refused(t, errorOf(s.ListJobs(authorized(t, "Bearer secret-one"), &pb.ListJobsRequest{})), fault.Unauthenticated, "does not know")
			ctx := authorized(t, "Bearer fresh")
			jobs := listed(ctx, t, s)
			if len(jobs) != 3 || len(listed(authorized(t, "Bearer secret-two"), t, s)) != 0 || len(jobFiles(t, dir)) != 3 {
				t.Fatalf("listed %v", jobs)
			}
			for _, job := range jobs {
				storedProblem().Check(t, resume(ctx, t, s.API, job.Id, storedProblem()).Result)
			}
		})
	}
}

func TestABadTokenFileLeavesTheOldOneInForce(t *testing.T) {
	file := servertest.File(t, "secret tenant=a\n")
	s := servertest.Start(t, func(c *server.Config) { c.TokenFile = file })
	for text, want := range map[string]string{
		"":                               "no token",
		"sec ret":                        "no spaces",
		"other tenant=../secret":         "lower-case",
		"other tenant=a tenant=b":        "twice",
		"other max-jobs=0":               "above zero",
		"other max-memory=512":           "at least 32 MiB",
		"other tenant=a\nother tenant=b": "line 2",
		"a tenant=a max-jobs=1\nb tenant=a max-jobs=2": "other limits",
	} {
		must(t, os.WriteFile(file, []byte(text), 0o600))
		if err := s.Inner.Reload(); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: %v", text, err)
		}
		listed(authorized(t, "Bearer secret"), t, s)
	}
}

func TestAWithdrawnTokenEndsItsCalls(t *testing.T) {
	file, p := servertest.File(t, "old tenant=a\n"), small()
	s, old, fresh := servertest.Start(t, func(c *server.Config) { c.TokenFile = file }), authorized(t, "Bearer old"), authorized(t, "Bearer fresh")
	created, err := s.CreateJob(old, p.Request)
	must(t, err)
	id := created.Job.Id
	waiting := wait(old, t, s, id, 1)
	push, err := s.Begin(old, id, 1, p.Blocks[0])
	must(t, err)
	awaitScans(t, s, 2)
	must(t, os.WriteFile(file, []byte("fresh tenant=a\n"), 0o600))
	must(t, s.Inner.Reload())
	refused(t, errorOf(push.CloseAndRecv()), fault.Unauthenticated, "does not know")
	must(t, errorOf(s.Send(fresh, id, 1, p.Blocks[:2]...)))
	must(t, errorOf(s.FinishPass(fresh, &pb.FinishPassRequest{JobId: id, Pass: 1, Columns: 50})))
	refused(t, (<-waiting).err, fault.Unauthenticated, "does not know")
}

func TestATenantAtItsLimitsTakesNothingFromAnother(t *testing.T) {
	s := servertest.Start(t, func(c *server.Config) {
		c.MaxMemory, c.StateDir = 512<<20, t.TempDir()
		c.TokenFile = servertest.File(t, "few max-jobs=1\ngreedy tenant=a max-memory=256MiB\nmodest tenant=b max-memory=256MiB\n")
	})
	few, greedy, modest := authorized(t, "Bearer few"), authorized(t, "Bearer greedy"), authorized(t, "Bearer modest")
	must(t, errorOf(s.CreateJob(few, small().Request)))
	refused(t, errorOf(s.CreateJob(few, small().Request)), fault.ServerBusy, "your tenant holds its limit of 1 jobs")

	p := servertest.NewProblem(1, 2000, 4, 250)
	p.Request.Options.Contenders = new(int32(1000))
	fill := func(ctx context.Context) (ids []string) {
		for {
			reply, err := s.CreateJob(ctx, p.Request)
			if err != nil {
				refused(t, err, fault.ServerBusy, "the memory of your tenant")
				return ids
			}
			ids = append(ids, reply.Job.Id)
			must(t, errorOf(s.Send(ctx, reply.Job.Id, 1, p.Blocks...)))
		}
	}
	alone := len(fill(greedy))
	refused(t, errorOf(s.CreateJob(greedy, &pb.CreateJobRequest{Y: make([]float64, 33<<17)})), fault.LimitExceeded, "an eighth of the memory of your tenant")
	for range 200 { // calls that never say anything
		must(t, errorOf(s.Push(greedy)))
	}
	servertest.Eventually(t, "its places are taken", func() bool { return errorOf(s.ListJobs(greedy, &pb.ListJobsRequest{})) != nil })
	refused(t, errorOf(s.ListJobs(greedy, &pb.ListJobsRequest{})), fault.ServerBusy, "your tenant has its limit of 128 calls")

	ids := fill(modest)
	if len(ids) != alone || alone < 2 {
		t.Fatalf("%d jobs fit beside a full tenant, and %d before", len(ids), alone)
	}
	p.Check(t, resume(modest, t, s.API, ids[0], p).Result)
}
