package client_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/client"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
)

var must = servertest.Must

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func small() *servertest.Problem { return servertest.NewProblem(1, 30, 12, 25) }

func dial(t *testing.T, config client.Config) *client.Client {
	t.Helper()
	c, err := client.Dial(config)
	must(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

func failed(t *testing.T, err error, reason pb.Reason, text string) {
	t.Helper()
	if e, ok := errors.AsType[*fault.Error](err); !ok || e.Reason != reason || !strings.Contains(e.Message, text) {
		t.Fatalf("got %v (%v), want %v with %q", err, fault.ReasonOf(err), reason, text)
	}
}

func noJobsLeft(t *testing.T, c *client.Client) {
	t.Helper()
	if jobs, err := c.List(t.Context()); err != nil || len(jobs) > 0 {
		t.Errorf("listed %v, %v", jobs, err)
	}
}

// watched calls before with the count of blocks read so far, that one included.
type watched struct {
	block.Matrix
	before func(blocks int)
	blocks int
}

func (w *watched) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	return w.Matrix.Read(ctx, want, func(b *block.Block) error {
		w.blocks++
		w.before(w.blocks)
		return visit(b)
	})
}

func TestRunGivesTheAnswerOfThisProcess(t *testing.T) {
	c := dial(t, client.Config{Address: servertest.Start(t, nil).Address})
	sparse := servertest.NewProblem(2, 30, 1, 20_000) // more than one message holds
	b, random := sparse.Blocks[0], rand.New(rand.NewPCG(1, 1))
	var rows, counts []uint32
	for range b.Columns {
		counts = append(counts, 2+random.Uint32N(3))
		for i := range counts[len(counts)-1] {
			rows = append(rows, 7*i+random.Uint32N(7))
		}
	}
	b.Encoding, b.Data, b.SparseRows, b.SparseCounts = block.Sparse, b.Data[:8*len(rows)], block.Bytes(rows), block.Bytes(counts)

	for _, p := range []*servertest.Problem{small(), servertest.NewProblem(3, 500, 2, 700), sparse} {
		var lastPass, lastDone int64
		result, err := c.Run(t.Context(), p.Request, p.Matrix(), func(pass int, done, _ int64) { lastPass, lastDone = int64(pass), done })
		must(t, err)
		p.Check(t, result)
		if lastPass != int64(result.Passes) || lastDone != p.Columns() {
			t.Errorf("progress ended at %d columns of pass %d", lastDone, lastPass)
		}
	}
	noJobsLeft(t, c)
}

func TestRunSurvivesARestart(t *testing.T) {
	for stateDir, wantReads := range map[string][2]int{t.TempDir(): {24, 26}, "": {24 + 9, 24 + 12}} {
		first, p := servertest.Start(t, func(c *server.Config) { c.StateDir = stateDir }), small()
		c := dial(t, client.Config{Address: first.Address})
		c.SetCallBytes(1)
		m := &watched{Matrix: p.Matrix(), before: func(blocks int) {
			if blocks == 9 {
				first.Kill()
				restarted := time.AfterFunc(100*time.Millisecond, func() {
					servertest.Start(t, func(c *server.Config) { c.StateDir, c.Listen = stateDir, first.Address })
				})
				t.Cleanup(func() { restarted.Stop() })
			}
		}}
		result, err := c.Run(t.Context(), p.Request, m, nil)
		must(t, err)
		p.Check(t, result)
		if m.blocks < wantReads[0] || m.blocks > wantReads[1] {
			t.Errorf("read %d blocks, want %v", m.blocks, wantReads)
		}
	}
}

func TestRunDeletesItsJobWhenInterruptedOrRefused(t *testing.T) {
	c, p := dial(t, client.Config{Address: servertest.Start(t, nil).Address}), small()
	ctx, interrupt := context.WithCancel(t.Context())
	if _, err := c.Run(ctx, p.Request, &watched{Matrix: p.Matrix(), before: func(int) { interrupt() }}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	block.View[float64](p.Blocks[3].Data)[0] = math.Inf(1)
	_, err := c.Run(t.Context(), p.Request, p.Matrix(), nil)
	failed(t, err, fault.InvalidData, `"gene75"`)
	noJobsLeft(t, c)
}

func TestRunCopesWithRoomForOnlyOneScan(t *testing.T) {
	s, p := servertest.Start(t, func(c *server.Config) { c.MaxStreams = 1 }), small()
	result, err := dial(t, client.Config{Address: s.Address}).Run(t.Context(), p.Request, p.Matrix(), nil)
	must(t, err)
	p.Check(t, result)
}

func TestProducersPushAtTheirOwnIndices(t *testing.T) {
	c, p := dial(t, client.Config{Address: servertest.Start(t, nil).Address}), small()
	p.Request.SampleKey = "these"
	job, err := c.Create(t.Context(), p.Request)
	must(t, err)
	for _, step := range []struct{ first, added, received int64 }{{1000, 300, 300}, {1000, 0, 300}, {900, 100, 400}} {
		reply, err := c.Push(t.Context(), client.Batch{JobID: job.Id, FirstIndex: step.first, Matrix: p.Matrix()})
		if err != nil || reply.ColumnsAdded != step.added || reply.ColumnsReceived != step.received {
			t.Fatalf("%+v: got %v, %v", step, reply, err)
		}
	}
	_, err = c.Push(t.Context(), client.Batch{JobID: job.Id, FirstIndex: 1000, SampleKey: "those", Matrix: p.Matrix()})
	failed(t, err, fault.InvalidData, "other samples")
	_, err = c.Push(t.Context(), client.Batch{JobID: job.Id, FirstIndex: 1000, Pass: 2, Matrix: p.Matrix()})
	failed(t, err, fault.WrongPass, "pass 1")
}

func TestPatienceHasBounds(t *testing.T) {
	_, err := dial(t, client.Config{Address: "unix:" + filepath.Join(t.TempDir(), "none"), RetryFor: time.Hour}).List(t.Context())
	failed(t, err, pb.Reason_REASON_UNSPECIFIED, "check that screend is running")

	s := servertest.Start(t, func(c *server.Config) { c.MaxJobs = 1 })
	c := dial(t, client.Config{Address: s.Address, RetryFor: 200 * time.Millisecond})
	s.Create(t, small())
	_, err = c.Create(t.Context(), small().Request)
	failed(t, err, fault.ServerBusy, "gave up")
	s.Kill()
	_, err = c.List(t.Context())
	failed(t, err, pb.Reason_REASON_UNSPECIFIED, "lost the server")
}
