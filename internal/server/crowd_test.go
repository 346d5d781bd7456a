package server_test

import (
	"sync"
	"testing"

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
	s, p := servertest.Start(t, func(c *server.Config) { c.MaxMemory, c.StateDir = 128<<20, t.TempDir() }), servertest.NewProblem(1, 500, 4, 100)
	*p.Request.Options.Contenders = 300
	c, err := client.Dial(client.Config{Address: s.Address})
	must(t, err)
	defer c.Close()
	var everyone sync.WaitGroup
	results := make([]*pb.Result, 50)
	for i := range results {
		everyone.Go(func() {
			var err error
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
	servertest.Eventually(t, "nothing is reserved", func() bool { return s.Inner.Reserved() == 0 })
}
