package server_test

import (
	"math/rand/v2"
	"os"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
)

// storedProblem is the job in testdata/state-1. It has whole numbers only, so as to be the same on every machine.
func storedProblem() *servertest.Problem {
	const samples, width = 24, 20
	random := rand.NewPCG(1, 1)
	p := &servertest.Problem{Request: &pb.CreateJobRequest{
		Covariates: []*pb.Covariate{{Name: "age"}}, Options: &pb.Options{K: new(int32(3)), Sigma: new(30.0), Contenders: new(int32(4))},
	}}
	for range samples {
		p.Request.Y = append(p.Request.Y, float64(random.Uint64()%100))
		p.Request.Covariates[0].Values = append(p.Request.Covariates[0].Values, float64(random.Uint64()%60))
	}
	for i := range int64(4) {
		b := &block.Block{FirstIndex: i * width, Columns: width, Encoding: block.Int8}
		for range samples * width {
			b.Data = append(b.Data, byte(random.Uint64()))
		}
		p.Blocks = append(p.Blocks, b)
	}
	return p
}

// The directory was written by the first release. Never write it again: add another for a new format.
func TestStateOfFormat1StillFinishes(t *testing.T) {
	dir, p, ctx := t.TempDir(), storedProblem(), authorized(t, "Bearer secret-one")
	must(t, os.CopyFS(dir, os.DirFS("testdata/state-1")))
	s := servertest.Start(t, func(c *server.Config) { c.StateDir, c.TokenFile = dir, servertest.File(t, tokens) })
	list, err := s.ListJobs(ctx, &pb.ListJobsRequest{})
	must(t, err)
	stored := []*pb.Job{{Pass: 1, ColumnsReceived: 40}, {Pass: 2, ColumnsReceived: 40}, {Pass: 2, ColumnsReceived: 80, Done: true}}
	if len(list.Jobs) != len(stored) {
		t.Fatalf("listed %v", list.Jobs)
	}
	for i, job := range list.Jobs {
		if job.Pass != stored[i].Pass || job.ColumnsReceived != stored[i].ColumnsReceived || job.Done != stored[i].Done {
			t.Errorf("got %v, want %v", job, stored[i])
		}
		p.Check(t, resume(ctx, t, s.API, job.Id, p).Result)
	}
}
