//go:build unix

package main

import (
	"context"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/server/servertest"
	"github.com/screend/screend/internal/wire"
)

var (
	kills = flag.Int("kills", 4, "how often the crash test kills the server")
	seed  = flag.Uint64("seed", 1, "the crash test's seed")
)

const producers = 8

// pipeline remembers what the server acknowledged.
type pipeline struct {
	*servertest.Problem
	id string

	mu     sync.Mutex
	pass   int32 // the latest of which anything was acknowledged
	ranges block.Ranges
	done   bool
}

// kinds are the jobs to kill. Each changes a problem whose response has a part of the first three columns.
var kinds = map[string]func(*pb.CreateJobRequest){
	"gaussian":  func(*pb.CreateJobRequest) {},
	"column":    func(r *pb.CreateJobRequest) { r.Options.Condition = pb.Condition_CONDITION_COLUMN },
	"threshold": func(r *pb.CreateJobRequest) { r.Options.K, r.Options.Sigma, r.Options.Threshold = nil, nil, new(1e-12) },
	"weights and a contrast": func(r *pb.CreateJobRequest) {
		r.Weights = each(r.Y, func(i int, _ float64) float64 { return float64(i % 4) })
		r.Options.Contrast = []*pb.Contrast{{Terms: []*pb.ContrastTerm{{Column: "gene0", Weight: 1}, {Column: "gene1", Weight: -1}}}}
	},
	"empirical omp": func(r *pb.CreateJobRequest) {
		r.Options.Family, r.Options.Method, r.Options.Sigma = pb.Family_FAMILY_EMPIRICAL, pb.Method_METHOD_OMP, nil
	},
	"randomized binomial": func(r *pb.CreateJobRequest) {
		r.Y = each(r.Y, func(_ int, y float64) float64 { return max(0, math.Copysign(1, y)) })
		r.Options.Family, r.Options.Sigma, r.Options.Randomize, r.Options.Seed = pb.Family_FAMILY_BINOMIAL, nil, new(0.25), new(int64(1))
	},
	"cox by column": func(r *pb.CreateJobRequest) {
		r.Y = each(r.Y, func(_ int, y float64) float64 { return math.Exp(y) })
		r.Event = each(r.Y, func(i int, _ float64) float64 { return float64(min(1, i%4)) })
		r.Options.Family, r.Options.Sigma, r.Options.Condition = pb.Family_FAMILY_COX, nil, pb.Condition_CONDITION_COLUMN
	},
}

func each(y []float64, value func(int, float64) float64) (values []float64) {
	for i := range y {
		values = append(values, value(i, y[i]))
	}
	return values
}

func TestAcknowledgedWorkSurvivesSIGKILL(t *testing.T) {
	for name, change := range kinds {
		t.Run(name, func(t *testing.T) {
			const samples, blocksPerKill = 200, 30
			p := servertest.NewProblem(*seed, samples, blocksPerKill**kills, 40)
			for i, x := range block.View[float64](p.Blocks[0].Data)[:3*samples] {
				p.Request.Y[i%samples] += x
			}
			p.Request.Options.K, p.Request.Options.Contenders = new(int32(6)), new(int32(16))
			change(p.Request)
			killRepeatedly(t, &pipeline{Problem: p, pass: 1})
		})
	}
}

func killRepeatedly(t *testing.T, line *pipeline) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(*seed, 0))
	clean, err := job.Run(t.Context(), line.Request, line.Matrix(), nil)
	must(t, err)
	total := int64(clean.Passes) * line.Columns()
	server := start(t, "--state-dir", dir)
	line.id = server.Create(t, line.Problem)
	// The kills fall at random points of the passes.
	moments := random.Perm(int(total))[:*kills]
	slices.Sort(moments)
	for _, moment := range moments {
		stop := line.produce(t, server.API, random, int64(moment))
		servertest.Eventually(t, "the moment has come", func() bool { return t.Failed() || line.progress() >= int64(moment) })
		time.Sleep(time.Duration(random.IntN(3000)) * time.Microsecond)
		server.kill()
		stop()
		if server.ProcessState.Exited() {
			t.Fatalf("the server ended by itself: %s", &server.stderr)
		}
		server = start(t, "--state-dir", dir)
		line.checkNothingLost(t, server.Get(t, line.id))
	}
	stop := line.produce(t, server.API, random, total)
	servertest.Eventually(t, "the job is done", func() bool { return t.Failed() || server.Get(t, line.id).Done })
	stop()
	server.kill()
	line.Check(t, start(t, "--state-dir", dir).Get(t, line.id).Result)
}

func received(job *pb.Job) (ranges block.Ranges) {
	for _, r := range job.Received {
		ranges = append(ranges, block.Range{Start: r.Start, End: r.End})
	}
	return ranges
}

func (l *pipeline) checkNothingLost(t *testing.T, job *pb.Job) {
	t.Logf("restarted in pass %d with %d columns; pass %d had %d acknowledged", job.Pass, job.ColumnsReceived, l.pass, l.ranges.Count())
	if lost := l.ranges.Minus(received(job)); job.Pass < l.pass || job.Pass == l.pass && len(lost) > 0 || l.done && !job.Done {
		t.Fatalf("lost columns %v of pass %d", lost, l.pass)
	}
	l.acknowledge(job.Pass, job.Done, received(job))
}

func (l *pipeline) acknowledge(pass int32, done bool, ranges block.Ranges) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if pass > l.pass {
		l.pass, l.ranges = pass, nil
	}
	if pass == l.pass {
		l.ranges, l.done = l.ranges.Union(ranges), l.done || done
	}
}

func (l *pipeline) progress() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return int64(l.pass-1)*l.Columns() + l.ranges.Count()
}

// produce runs the producers until stop. They go only a little beyond the moment, to leave work for later kills.
func (l *pipeline) produce(t *testing.T, api servertest.API, random *rand.Rand, moment int64) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	for range producers {
		own := rand.New(rand.NewPCG(random.Uint64(), 0))
		running.Go(func() {
			for ctx.Err() == nil && l.progress() < moment+l.Columns()/10 {
				s := status.Convert(l.step(ctx, api, own))
				reason := wire.Fault(s).Reason
				if !slices.Contains([]codes.Code{codes.OK, codes.Canceled, codes.Unavailable, codes.Aborted}, s.Code()) && reason != fault.WrongPass {
					t.Error(s.Err())
					return
				}
			}
		})
	}
	return func() { cancel(); running.Wait() }
}

// step sends a block that is lacking and a few at random, and now and then hangs up part way.
func (l *pipeline) step(ctx context.Context, api servertest.API, random *rand.Rand) error {
	reply, err := api.GetJob(ctx, &pb.GetJobRequest{JobId: l.id})
	if err != nil {
		return err
	}
	job := reply.Job
	l.acknowledge(job.Pass, job.Done, received(job))
	lacking := block.Ranges{{End: l.Columns()}}.Minus(received(job))
	if len(lacking) == 0 {
		finished, err := api.FinishPass(ctx, &pb.FinishPassRequest{JobId: l.id, Pass: job.Pass, Columns: l.Columns()})
		if err == nil {
			l.acknowledge(finished.Job.Pass, finished.Job.Done, nil)
		}
		return err
	}
	blocks := []*block.Block{l.Blocks[lacking[random.IntN(len(lacking))].Start/int64(l.Blocks[0].Columns)]}
	for range random.IntN(3) {
		blocks = append(blocks, l.Blocks[random.IntN(len(l.Blocks))])
	}
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	if random.IntN(4) == 0 {
		defer time.AfterFunc(time.Duration(random.IntN(2000))*time.Microsecond, hangUp).Stop()
	}
	if _, err := api.Send(ctx, l.id, job.Pass, blocks...); err != nil {
		return err
	}
	for _, b := range blocks {
		l.acknowledge(job.Pass, false, block.Ranges{block.Span(b)})
	}
	return nil
}
