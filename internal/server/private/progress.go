package private

import (
	"context"
	"sync"
	"time"

	localpb "github.com/screend/screend/gen/screend/local/v1"
	pb "github.com/screend/screend/gen/screend/v1"
)

const reportEvery = 100 * time.Millisecond

// progress is set from any goroutine, which never waits for the client.
type progress struct {
	mu          sync.Mutex
	pass        int
	done, total int64
}

func (p *progress) set(pass int, done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pass, p.done, p.total = pass, done, total
}

func (p *progress) message() *localpb.RunResponse {
	p.mu.Lock()
	defer p.mu.Unlock()
	return &localpb.RunResponse{Pass: int32(p.pass), Done: p.done, Total: p.total}
}

// reporting sends the progress of work, until that ends.
func reporting(rpc localpb.LocalService_RunServer, work func(context.Context, *progress) (*pb.Result, error)) (*pb.Result, error) {
	var p progress
	var reporter sync.WaitGroup
	ctx, stop := context.WithCancel(rpc.Context())
	defer reporter.Wait()
	defer stop()
	reporter.Go(func() {
		for ticks := time.Tick(reportEvery); ; {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
				_ = rpc.Send(p.message()) // a failure ends the call's context
			}
		}
	})
	return work(ctx, &p)
}
