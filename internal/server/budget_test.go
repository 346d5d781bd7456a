package server_test

import (
	"runtime"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
)

func startSmall(t *testing.T, dir string) *servertest.Server {
	return servertest.Start(t, func(c *server.Config) { c.MaxMemory, c.StateDir = 128<<20, dir })
}

func TestEmptyJobsTakeLittle(t *testing.T) {
	s, p := servertest.Start(t, func(c *server.Config) { c.MaxMemory, c.StateDir = 1<<30, t.TempDir() }), servertest.NewProblem(1, 1000, 0, 0)
	p.Request.Options = nil
	for range 100 {
		if job := s.Get(t, s.Create(t, p)); job.Options.GetContenders() != 4096 {
			t.Fatalf("got %v", job)
		}
	}
	if reserved := s.Inner.Reserved(); reserved > 20<<20 {
		t.Errorf("%d bytes are reserved", reserved)
	}
}

// More jobs are admitted than can be filled at once, and are then fed in turn, which is the worst order.
func TestAFullServerStillFinishesItsJobs(t *testing.T) {
	s, p := startSmall(t, t.TempDir()), servertest.NewProblem(1, 1000, 4, 100)
	p.Request.Options.Contenders, p.Request.Options.OnePass = new(int32(400)), true
	sent, refusals := map[string]int{}, 0
	var ids []string
	for range 20 {
		ids = append(ids, s.Create(t, p))
	}
	for len(ids) > 0 {
		moved := false
		ids = slices.DeleteFunc(ids, func(id string) (done bool) {
			var err error
			if sent[id] < len(p.Blocks) {
				_, err = s.Send(t.Context(), id, 1, p.Blocks[sent[id]])
			} else if _, err = s.FinishPass(t.Context(), &pb.FinishPassRequest{JobId: id, Pass: 1, Columns: p.Columns()}); err == nil {
				p.Check(t, s.Get(t, id).Result)
				done = true
			}
			if err != nil {
				refused(t, err, fault.ServerBusy, "other jobs")
				refusals++
			} else {
				sent[id], moved = sent[id]+1, true
			}
			if reserved := s.Inner.Reserved(); reserved > s.Inner.Capacity() {
				t.Fatalf("%d bytes are reserved", reserved)
			}
			return done
		})
		if !moved {
			t.Fatalf("%d jobs are stuck", len(ids))
		}
	}
	if refusals == 0 {
		t.Error("the server was never full")
	}
}

func TestDefaultContendersShrinkAndChangeNoAnswer(t *testing.T) {
	for _, method := range []pb.Method{pb.Method_METHOD_SCREEN, pb.Method_METHOD_OMP, pb.Method_METHOD_NNLS} {
		p := servertest.NewProblem(1, 300, 4, 100)
		p.Request.Options = &pb.Options{Method: method}
		var results []*pb.Result
		for _, s := range []*servertest.Server{servertest.Start(t, nil), startSmall(t, t.TempDir())} {
			id := s.Create(t, p)
			must(t, errorOf(s.Send(t.Context(), id, 1, p.Blocks...)))
			results = append(results, resume(t.Context(), t, s.API, id, p).Result)
		}
		if results[0].Contenders != 4096 || results[1].Contenders >= 4096 {
			t.Errorf("%v had %d and %d contenders", method, results[0].Contenders, results[1].Contenders)
		}
		results[0].Contenders, results[0].Passes = 0, 0
		compareMessages(t, method.String(), results[1].ProtoReflect(), results[0].ProtoReflect())
	}
}

func TestFewerColumnsForSigmaAreFixedWithTheJobAndWarnedOf(t *testing.T) {
	dir, p := t.TempDir(), servertest.NewProblem(1, 4000, 4, 100)
	p.Request.Options = &pb.Options{K: new(int32(2))}
	s := startSmall(t, dir)
	stays, moves := s.Create(t, p), s.Create(t, p)
	for _, id := range []string{stays, moves} {
		must(t, errorOf(s.Send(t.Context(), id, 1, p.Blocks[:2]...)))
		if id == moves {
			s.Kill()
			s = startIn(t, dir)
		}
		resume(t.Context(), t, s.API, id, p)
	}
	got := s.Get(t, stays).Result
	if moved := s.Get(t, moves).Result; !slices.Contains(got.WarningCodes, "sigma-columns") || !servertest.Near(got.Sigma, moved.Sigma) || !slices.Equal(got.Warnings, moved.Warnings) {
		t.Fatalf("got %v, and on a larger server %v", got, moved)
	}

	// The warning promises the same intervals for that sigma, and is absent where sigma is the usual one.
	p.Request.Options.Sigma = &got.Sigma
	compareMessages(t, "given", s.Pass(t, s.Create(t, p), 1, p).Result.Coefficients[0].ProtoReflect(), got.Coefficients[0].ProtoReflect())
	few := servertest.NewProblem(1, 4000, 1, 8)
	few.Request.Options = &pb.Options{K: new(int32(2))}
	s = startSmall(t, "")
	s.Complete(t, s.Create(t, few), few)
}

// The sizes are within 3% of the most that release 0.1.0 admitted, with this memory and these cores.
func TestTheFirstReleasesLargestJobsStillFit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	for _, c := range []struct {
		dir     string
		samples int
		k       int32
	}{{"", 365_000, 1}, {"", 138_000, 10}, {"", 8900, 200}, {t.TempDir(), 154_000, 1}} {
		p := servertest.NewProblem(1, c.samples, 0, 0)
		p.Request.Options.K, p.Request.Options.Contenders = &c.k, &c.k
		servertest.Start(t, func(config *server.Config) { config.MaxMemory, config.StateDir = 256<<20, c.dir }).Create(t, p)
	}
}

func TestARefusalNamesWhatTakesTheMemory(t *testing.T) {
	s := startSmall(t, t.TempDir())
	for cause, c := range map[string]struct {
		samples, covariates int
		options             *pb.Options
	}{
		"`sigma`":      {50_000, 0, &pb.Options{K: new(int32(1)), Contenders: new(int32(1))}},
		"`contenders`": {1000, 0, &pb.Options{Contenders: new(int32(10_000))}},
		"`k`":          {5000, 0, &pb.Options{K: new(int32(1000))}},
		"`method`":     {5000, 0, &pb.Options{Method: pb.Method_METHOD_LASSO}},
		"covariates":   {2000, 300, &pb.Options{Sigma: new(1.0)}},
		"samples":      {500_000, 0, &pb.Options{K: new(int32(1)), Sigma: new(1.0)}},
	} {
		req := servertest.NewProblem(1, c.samples, 0, 0).Request
		req.Options, req.Covariates = proto.CloneOf(c.options), slices.Repeat([]*pb.Covariate{{Values: req.Y}}, c.covariates)
		t.Run(cause, func(t *testing.T) { refused(t, errorOf(s.CreateJob(t.Context(), req)), fault.LimitExceeded, cause) })
	}
}
