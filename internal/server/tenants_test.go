package server_test

import (
	"context"
	"fmt"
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

func createAs(ctx context.Context, t *testing.T, s *servertest.Server, req *pb.CreateJobRequest) string {
	t.Helper()
	reply, err := s.CreateJob(ctx, req)
	must(t, err)
	return reply.Job.Id
}

func reload(t *testing.T, s *servertest.Server, file, tokens string) {
	t.Helper()
	must(t, os.WriteFile(file, []byte(tokens), 0o600))
	must(t, s.Inner.Reload())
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
				reload(t, s, file, both)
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
		" tenant=a max-jobs=5":           "lacks its token",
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
	for remains, want := range map[string]string{"": "does not know", "old tenant=b": "another tenant"} {
		file, p := servertest.File(t, "old tenant=a\n"), small()
		s, old, fresh := servertest.Start(t, func(c *server.Config) { c.TokenFile = file }), authorized(t, "Bearer old"), authorized(t, "Bearer fresh")
		id := createAs(old, t, s, p.Request)
		waiting := wait(old, t, s, id, 1)
		push, err := s.Begin(old, id, 1, p.Blocks[0])
		must(t, err)
		awaitScans(t, s, 2)
		reload(t, s, file, "fresh tenant=a\n"+remains)
		refused(t, errorOf(push.CloseAndRecv()), fault.Unauthenticated, want)
		must(t, errorOf(s.Send(fresh, id, 1, p.Blocks[:2]...)))
		must(t, errorOf(s.FinishPass(fresh, &pb.FinishPassRequest{JobId: id, Pass: 1, Columns: 50})))
		refused(t, (<-waiting).err, fault.Unauthenticated, want)
	}
}

func TestAReloadDoesNotWaitForTheEndOfAPass(t *testing.T) {
	dir, file := t.TempDir(), servertest.File(t, "old=\n")
	s := servertest.Start(t, func(c *server.Config) { c.TokenFile, c.StateDir = file, dir })
	defer s.Inner.LockJob(createAs(authorized(t, "Bearer old="), t, s, small().Request))()
	reload(t, s, file, "old= tenant=a\n")
	if files := jobFiles(t, dir); !strings.HasSuffix(files[0], ".tenant-a.job") {
		t.Errorf("the files are %v", files)
	}
}

func TestRequestIDsStayApartWhenTheirTenantsJoin(t *testing.T) {
	file, jobs := servertest.File(t, "0\n1\n2\n"), map[string]*pb.CreateJobRequest{}
	s := servertest.Start(t, func(c *server.Config) { c.TokenFile = file })
	for token := range uint64(3) {
		req := servertest.NewProblem(token, 30, 0, 0).Request
		req.RequestId = "nightly"
		jobs[createAs(authorized(t, fmt.Sprint("Bearer ", token)), t, s, req)] = req
	}
	reload(t, s, file, "0 tenant=a\n1 tenant=a\n2 tenant=a\n")
	for range 5 {
		for id, req := range jobs {
			if got := createAs(authorized(t, "Bearer 0"), t, s, req); got != id || len(jobs) != 3 {
				t.Fatalf("got job %s for %s", got, id)
			}
		}
	}
}

func TestAJobThatWaitsForItsTenantHoldsUpNoOther(t *testing.T) {
	s := servertest.Start(t, func(c *server.Config) {
		c.MaxMemory, c.TokenFile = 256<<20, servertest.File(t, "a max-memory=192MiB\nb max-memory=64MiB\n")
	})
	a, b := authorized(t, "Bearer a"), authorized(t, "Bearer b")
	begin := func(contenders int32, p *servertest.Problem) string {
		p.Request.Options.Contenders = &contenders
		id := createAs(a, t, s, p.Request)
		must(t, errorOf(s.Send(a, id, 1, p.Blocks[0])))
		return id
	}
	p := servertest.NewProblem(1, 1000, 200, 5)
	large := begin(2500, p)
	for _, id := range []string{begin(1000, p), begin(1000, p), begin(1000, p), begin(1000, p), begin(1000, p), begin(1000, p)} {
		must(t, errorOf(s.Send(a, id, 1, p.Blocks...)))
	}
	refused(t, errorOf(s.Send(a, large, 1, p.Blocks...)), fault.ServerBusy, "your tenant")
	*p.Request.Options.Contenders = 800
	id := createAs(b, t, s, p.Request)
	must(t, errorOf(s.Send(b, id, 1, p.Blocks...)))
	p.Check(t, resume(b, t, s.API, id, p).Result)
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
	for range 128 { // calls that never say anything
		must(t, errorOf(s.Push(greedy)))
	}
	servertest.Eventually(t, "its places are taken", func() bool { return s.Inner.Calls() == 128 })
	refused(t, errorOf(s.ListJobs(greedy, &pb.ListJobsRequest{})), fault.ServerBusy, "your tenant has its limit of 128 calls")

	ids := fill(modest)
	if len(ids) != alone || alone < 2 {
		t.Fatalf("%d jobs fit beside a full tenant, and %d before", len(ids), alone)
	}
	p.Check(t, resume(modest, t, s.API, ids[0], p).Result)
}
