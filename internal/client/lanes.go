package client

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"time"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
)

const (
	// Each call in flight costs the server a heap of contenders, and one call
	// already spreads over its cores. The second keeps the connection full while
	// the first awaits its acknowledgement.
	laneCount = 2
	// A call ends at either bound, which is the most that its failure loses.
	defaultCallBytes = 512 << 20
	callTime         = 20 * time.Second
)

// lanes spreads one attempt's blocks over a few Push calls at a time.
type lanes struct {
	ctx    context.Context
	client *Client
	batch  Batch
	free   chan *lane

	mu       sync.Mutex
	received int64
	failure  error
}

// lane is a place for one call after another.
type lane struct {
	call  pb.ScreenService_PushClient // nil between calls
	bytes int
	began time.Time
}

func (c *Client) newLanes(ctx context.Context, batch Batch) *lanes {
	count := laneCount
	if c.crowded.Load() {
		count = 1
	}
	l := &lanes{ctx: ctx, client: c, batch: batch, free: make(chan *lane, count)}
	for range count {
		l.free <- new(lane)
	}
	return l
}

// send is safe for concurrent use, and is done with the block when it returns.
func (l *lanes) send(b *block.Block) error {
	lane := <-l.free
	defer func() { l.free <- lane }()
	if err := l.failureOr(nil); err != nil {
		return err
	}
	err := l.sendOn(lane, b)
	if err != nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.failure = cmp.Or(l.failure, err)
	}
	return err
}

// failureOr prefers a call's own error to a reader's retelling of it.
func (l *lanes) failureOr(err error) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return cmp.Or(l.failure, err)
}

func (l *lanes) sendOn(lane *lane, b *block.Block) error {
	samples := l.batch.Matrix.Samples()
	if err := block.Validate(b, samples); err != nil {
		return err
	}
	if lane.call == nil {
		if err := l.begin(lane); err != nil {
			return err
		}
	}
	for part := range split(b, samples, l.batch.FirstIndex) {
		if err := lane.write(&pb.PushRequest{Block: part}); err != nil {
			return err
		}
	}
	if lane.bytes += len(b.Data); lane.bytes >= l.client.callBytes || time.Since(lane.began) >= callTime {
		return l.end(lane)
	}
	return nil
}

// begin names the job in a message of its own, which the server can hold cheaply while it waits for memory.
func (l *lanes) begin(fresh *lane) error {
	call, err := l.client.api.Push(l.ctx)
	if err != nil {
		return err
	}
	*fresh = lane{call: call, began: time.Now()}
	return fresh.write(&pb.PushRequest{JobId: l.batch.JobID, Pass: int32(l.batch.Pass), SampleKey: l.batch.SampleKey})
}

func (l *lane) write(req *pb.PushRequest) error {
	err := l.call.Send(req)
	if errors.Is(err, io.EOF) { // the server ended the call, and only a receive says why
		_, why := l.call.CloseAndRecv()
		return cmp.Or(why, err)
	}
	return err
}

func (l *lanes) end(lane *lane) error {
	reply, err := lane.call.CloseAndRecv()
	lane.call = nil
	l.mu.Lock()
	defer l.mu.Unlock()
	l.received = max(l.received, reply.GetColumnsReceived())
	return err
}

// finish ends the open calls, once every send has returned.
func (l *lanes) finish() (received int64, err error) {
	for range cap(l.free) {
		if lane := <-l.free; lane.call != nil {
			err = cmp.Or(err, l.end(lane))
		}
	}
	return l.received, err
}

// check makes a call without columns, so that a wrong pass or sample key is still refused.
func (l *lanes) check() (received int64, err error) {
	var empty lane
	if err := l.begin(&empty); err != nil {
		return 0, err
	}
	err = l.end(&empty)
	return l.received, err
}
