package server_test

import (
	"sync"
	"sync/atomic"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/client"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
)

func TestFiftyJobsAtOnceFitTheDefaults(t *testing.T) {
	s, p := servertest.Start(t, nil), small()
	p.Request.Options = &pb.Options{}
	ids, calls := make([]string, 50), make([]pb.ScreenService_PushClient, 50)
	for i := range ids {
		var err error
		ids[i] = s.Create(t, p)
		calls[i], err = s.Begin(t.Context(), ids[i], 1, p.Blocks...)
		must(t, err)
	}
	awaitScans(t, s, len(ids))
	for _, call := range calls {
		must(t, errorOf(call.CloseAndRecv()))
	}
	s.Complete(t, ids[49], p)
}

func TestFiftyJobsTakeTurnsOnASmallServer(t *testing.T) {
	s, p := servertest.Start(t, func(c *server.Config) { c.MaxMemory, c.StateDir = 128<<20, t.TempDir() }), small()
	*p.Request.Options.Contenders = 300
	c, err := client.Dial(client.Config{Address: s.Address})
	must(t, err)
	defer c.Close()
	var everyone, asked sync.WaitGroup
	var refusals atomic.Int64
	results := make([]*pb.Result, 50)
	asked.Add(len(results))
	for i := range results {
		everyone.Go(func() {
			first, err := s.CreateJob(t.Context(), p.Request)
			asked.Done()
			asked.Wait()
			if status.Code(err) == codes.ResourceExhausted {
				refusals.Add(1)
			} else if err != nil || c.Delete(t.Context(), first.Job.Id) != nil {
				t.Error(err)
			}
			if results[i], err = c.Run(t.Context(), p.Request, p.Matrix(), nil); err != nil {
				t.Error(err)
			}
			if reserved := s.Inner.Reserved(); reserved > s.Inner.Capacity() {
				t.Errorf("%d bytes are reserved", reserved)
			}
		})
	}
	everyone.Wait()
	for _, result := range results {
		p.Check(t, result)
	}
	if refusals.Load() == 0 || s.Inner.Reserved() != 0 {
		t.Errorf("%d were refused, and %d bytes stay reserved", refusals.Load(), s.Inner.Reserved())
	}
}
