package server

import (
	"context"
	"errors"
	"io"
	"time"

	"golang.org/x/sync/semaphore"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

const (
	// messageWait is how long a message waits for others to make room.
	messageWait = 30 * time.Second
	// A refused call's request is read for at most drainTime, and not through a pause of drainPause.
	drainTime, drainPause = 20 * time.Second, 500 * time.Millisecond
	drainBytes            = 64 * mebibyte // or --max-message-size, if larger
)

// call is one RPC's stream. It reserves memory for each request before reading
// it, and gives up on a peer that has stalled.
type call struct {
	grpc.ServerStream
	server *Server
	ctx    context.Context
	// cancel also interrupts a read or write that is blocked.
	cancel context.CancelCauseFunc
	reader *wire.Reader
	owner  string

	watchdog *time.Timer
	patience time.Duration
	started  bool   // a message has been announced
	release  func() // frees the last request
}

type (
	callKey   struct{}
	cancelKey struct{}
)

func callOf(ctx context.Context) *call { return ctx.Value(callKey{}).(*call) }

func (s *Server) newCall(stream grpc.ServerStream) (c *call, err error) {
	c = &call{ServerStream: stream, server: s, patience: s.config.StallTimeout, release: func() {}}
	c.ctx = context.WithValue(stream.Context(), callKey{}, c)
	c.cancel = c.ctx.Value(cancelKey{}).(context.CancelCauseFunc)
	if c.reader, err = wire.NewReader(c.ctx, c.watch); err != nil {
		return nil, err
	}
	c.watchdog = time.AfterFunc(c.patience, func() {
		c.cancel(fault.New(fault.ServerBusy, "the call moved nothing for %v, so it counts for nothing; "+
			"retry it, and send an empty message now and then to keep a call open", s.config.StallTimeout))
	})
	c.watchdog.Stop()
	return c, nil
}

func (c *call) watch() { c.watchdog.Reset(c.patience) }

func (c *call) Context() context.Context { return c.ctx }

func (c *call) SendMsg(m any) error {
	c.watch()
	defer c.watchdog.Stop()
	return c.ServerStream.SendMsg(m)
}

// RecvMsg decodes in place: the request's bytes are valid until the next RecvMsg, unless it is kept.
func (c *call) RecvMsg(m any) error {
	c.keep()()
	data, err := c.receive()
	if err != nil {
		return err
	}
	message := m.(proto.Message)
	descriptor := message.ProtoReflect().Descriptor()
	cost := wire.DecodedBytes(data, descriptor)
	if cost > c.server.plan.decoded {
		return fault.New(fault.LimitExceeded, "the message would take %v once decoded, beyond the server's limit of %v; "+
			"send less in each, or raise its --max-memory", Size(cost), Size(c.server.plan.decoded))
	}
	if err := c.reserve(c.server.decoded, cost); err != nil {
		return err
	}
	if err := wire.Decode(data, message); err != nil {
		return fault.New(fault.InvalidBlock, "the message is not a valid %s: %v", descriptor.Name(), err)
	}
	return nil
}

// keep hands over the duty to free the last request.
func (c *call) keep() (release func()) {
	release, c.release = c.release, func() {}
	return release
}

func (c *call) onRelease(free func()) {
	earlier := c.release
	c.release = func() { free(); earlier() }
}

func (c *call) receive() ([]byte, error) {
	c.watch()
	defer c.watchdog.Stop()
	size, err := c.reader.Next()
	c.started = true
	if err != nil {
		return nil, err
	}
	if limit := c.server.maxMessage(); Size(size) > limit {
		return nil, fault.New(fault.LimitExceeded, "a message of %d bytes is beyond the server's limit of %v; "+
			"send less in each, or raise its --max-message-size (an eighth of --max-memory at most)", size, limit)
	}
	c.watchdog.Stop() // the wait for room is not the peer's doing
	if err := c.reserve(c.server.messages, int64(size)); err != nil {
		return nil, err
	}
	c.watch()
	data, free, err := c.reader.Body()
	if err != nil {
		return nil, err
	}
	c.onRelease(free)
	c.server.metrics.receivedBytes.Add(float64(size))
	return data, nil
}

func (c *call) reserve(share *semaphore.Weighted, bytes int64) error {
	if bytes <= smallMessage {
		return nil
	}
	if !share.TryAcquire(bytes) {
		ctx, cancel := context.WithTimeout(c.ctx, messageWait)
		defer cancel()
		if share.Acquire(ctx, bytes) != nil {
			return errNoRoom
		}
	}
	c.onRelease(func() { share.Release(bytes) })
	return nil
}

// drain reads a refused call to its end if it has only one message. Some HTTP/2
// clients lose the status of a call that ends while they are still sending.
func (c *call) drain() {
	c.keep()()
	deadline := time.AfterFunc(drainTime, func() { c.cancel(nil) })
	defer deadline.Stop()
	c.patience = drainPause
	c.watch()
	defer c.watchdog.Stop()
	if !c.started {
		if _, err := c.reader.Next(); errors.Is(err, io.EOF) {
			return
		}
	}
	if Size(c.reader.Unread()) <= max(c.server.config.MaxMessageSize, drainBytes) && c.reader.Skip() == nil {
		_, _ = c.reader.Next() // the end of the call, or else a streaming client, which copes
	}
}
