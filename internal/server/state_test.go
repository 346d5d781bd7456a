package server_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
)

func startIn(t *testing.T, dir string) *servertest.Server {
	return servertest.Start(t, func(c *server.Config) { c.StateDir = dir })
}

func jobFiles(t *testing.T, dir string) []string {
	files, err := filepath.Glob(filepath.Join(dir, "*.job"))
	must(t, err)
	return files
}

func TestEveryStepSurvivesARestart(t *testing.T) {
	for name, options := range map[string]*pb.Options{
		"screen":     small().Request.Options,
		"omp":        {Method: pb.Method_METHOD_OMP, K: new(int32(3)), Contenders: new(int32(3))},
		"lasso":      {Method: pb.Method_METHOD_LASSO, Lambda: new(2.0), Sigma: new(1.0), Contenders: new(int32(20))},
		"randomized": {K: new(int32(3)), Randomize: new(0.25), Seed: new(int64(5))},
	} {
		t.Run(name, func(t *testing.T) {
			dir, p := t.TempDir(), small()
			p.Request.Options = options
			s := startIn(t, dir)
			id := s.Create(t, p)
			restart := func() *pb.Job {
				before := s.Get(t, id)
				s.Kill()
				s = startIn(t, dir)
				if after := s.Get(t, id); !proto.Equal(before, after) {
					t.Fatalf("%v became %v", before, after)
				}
				return before
			}
			for job := restart(); !job.Done; job = restart() {
				for _, b := range p.Blocks[2:5] {
					must(t, errorOf(s.Send(t.Context(), id, job.Pass, b)))
				}
				restart()
				s.Pass(t, id, job.Pass, p)
			}
			s.Complete(t, id, p)
			stored, err := os.ReadFile(jobFiles(t, dir)[0])
			must(t, err)
			if bytes.Contains(stored, block.Bytes(p.Request.Y[:2])) {
				t.Error("the response outlives the job's passes")
			}
			must(t, errorOf(s.DeleteJob(t.Context(), &pb.DeleteJobRequest{JobId: id})))
			if files := jobFiles(t, dir); len(files) != 0 {
				t.Errorf("%q stay", files)
			}
		})
	}
}

func TestADamagedJobIsAnErrorAndSparesTheOthers(t *testing.T) {
	dir, p := t.TempDir(), small()
	s := startIn(t, dir)
	damaged := s.Create(t, p)
	file := jobFiles(t, dir)[0]
	sound := s.Create(t, p)
	s.Kill()
	must(t, os.Truncate(file, 10_000))

	s = startIn(t, dir)
	refused(t, errorOf(s.GetJob(t.Context(), &pb.GetJobRequest{JobId: damaged})), fault.StorageDamaged, "cut off")
	refused(t, errorOf(s.Send(t.Context(), damaged, 1, p.Blocks...)), fault.StorageDamaged, "cut off")
	s.Complete(t, sound, p)
	must(t, errorOf(s.DeleteJob(t.Context(), &pb.DeleteJobRequest{JobId: damaged})))
	if files := jobFiles(t, dir); len(files) != 1 {
		t.Errorf("%q stay", files)
	}
}

func TestStoredJobsBeyondTheMemoryStopTheStart(t *testing.T) {
	config, p := server.DefaultConfig(), small()
	config.Listen, config.StateDir, config.MaxMemory = "127.0.0.1:0", t.TempDir(), 128<<20
	*p.Request.Options.Contenders = 50_000
	s := startIn(t, config.StateDir)
	id := s.Create(t, p)
	s.Kill()
	if _, err := server.Listen(config); err == nil || !strings.Contains(err.Error(), "--max-memory") {
		t.Fatalf("got %v", err)
	}
	startIn(t, config.StateDir).Get(t, id)
}

func TestTheFirstAcknowledgedKeyBindsTheJob(t *testing.T) {
	dir, p := t.TempDir(), small()
	p.Request.Options = &pb.Options{Method: pb.Method_METHOD_OMP, K: new(int32(3)), Contenders: new(int32(3))}
	s := startIn(t, dir)
	id := s.Create(t, p)
	begin := func(pass int32, key string, b *block.Block) pb.ScreenService_PushClient {
		call, err := s.Begin(t.Context(), id, pass, b)
		must(t, err)
		must(t, call.Send(&pb.PushRequest{SampleKey: key}))
		return call
	}
	slow := begin(1, "reversed", p.Blocks[1])
	awaitScans(t, s, 1)
	must(t, errorOf(begin(1, "sorted", p.Blocks[0]).CloseAndRecv()))
	refused(t, errorOf(slow.CloseAndRecv()), fault.InvalidData, "other samples")

	s.Pass(t, id, 1, p)
	s.Kill()
	s = startIn(t, dir)
	refused(t, errorOf(begin(2, "reversed", p.Blocks[0]).CloseAndRecv()), fault.InvalidData, "other samples")
	must(t, errorOf(begin(2, "sorted", p.Blocks[0]).CloseAndRecv()))
	s.Complete(t, id, p)
}
