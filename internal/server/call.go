package server

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

const (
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
	// transport ends only when gRPC has dropped the stream.
	transport context.Context
	reader    *wire.Reader
	tenant    *tenant
	access    *access // which last admitted the call

	watchdog *time.Timer
	patience time.Duration
	started  bool   // a message has been announced
	release  func() // frees the last request
	sending  atomic.Bool
}

type (
	callKey    struct{}
	controlKey struct{}
)

func callOf(ctx context.Context) *call { return ctx.Value(callKey{}).(*call) }

func (s *Server) newCall(stream grpc.ServerStream) (c *call, err error) {
	c = &call{ServerStream: stream, server: s, patience: s.config.StallTimeout, release: func() {}}
	c.ctx = context.WithValue(stream.Context(), callKey{}, c)
	control := c.ctx.Value(controlKey{}).(control)
	c.cancel, c.transport = control.cancel, control.transport
	if c.reader, err = wire.NewReader(c.ctx, c.watch); err != nil {
		return nil, err
	}
	c.watchdog = time.AfterFunc(c.patience, func() {
		c.cancel(fault.New(fault.ServerBusy, "the call moved nothing for %v, so it counts for nothing; "+
			"retry it, and send an empty message now and then to keep a call open", s.config.StallTimeout))
		if c.sending.Load() { // nothing less makes gRPC drop a reply that it has queued
			connectionOf(c.ctx).Close()
		}
	})
	c.watchdog.Stop()
	return c, nil
}

func (c *call) watch() { c.watchdog.Reset(c.patience) }

func (c *call) Context() context.Context { return c.ctx }

// recheck refuses a call whose token or authority has been withdrawn since it began, or given to another tenant.
func (c *call) recheck() error {
	if now := c.server.access.Load(); now != c.access {
		t, err := now.tenantOfCall(c.ctx)
		if err != nil {
			return err
		}
		if t.owner != cmp.Or(now.heirs[c.tenant.owner], c.tenant.owner) {
			return fault.New(fault.Unauthenticated, "this token was given to another tenant during the call; use one of the job's tenant")
		}
		c.access = now
	}
	return nil
}

// RecvMsg decodes in place: the request's bytes are valid until the next RecvMsg, unless it is kept.
func (c *call) RecvMsg(m any) error {
	c.keep()()
	data, err := c.receive()
	if err == nil || errors.Is(err, io.EOF) {
		err = cmp.Or(c.recheck(), err)
	}
	if err != nil {
		return err
	}
	message := m.(proto.Message)
	descriptor := message.ProtoReflect().Descriptor()
	cost := wire.DecodedBytes(data, descriptor)
	if limit, who, cure := c.narrowest(decoded); cost > limit {
		return fault.New(fault.LimitExceeded, "the message would take %v once decoded, and %s has %v for that; "+
			"send less in each, or %s", Size(cost), who, Size(limit), cure)
	}
	if err := c.reserve(decoded, cost); err != nil {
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
	size, err := c.reader.Next()
	c.watchdog.Stop() // the wait for room is not the peer's doing
	c.started = true
	if err != nil {
		return nil, err
	}
	if !c.reader.Compressed {
		return c.hold(size, c.readBody)
	}
	if err := c.checkSize(size); err != nil {
		return nil, err
	}
	release, err := c.takeBytes(packed, int64(size))
	if err != nil {
		return nil, err
	}
	defer release()
	body, free, err := c.readBody()
	if err != nil {
		return nil, err
	}
	defer free()
	return c.hold(wire.ExpandedSize(body), func() ([]byte, func(), error) { return wire.Expand(body) })
}

// hold reserves room for a request before it is read.
func (c *call) hold(size int, read func() (data []byte, free func(), err error)) ([]byte, error) {
	if err := c.checkSize(size); err != nil {
		return nil, err
	}
	if err := c.reserve(messages, int64(size)); err != nil {
		return nil, err
	}
	data, free, err := read()
	if err == nil {
		c.onRelease(free)
	}
	return data, err
}

func (c *call) readBody() (data []byte, free func(), err error) {
	c.watch()
	defer c.watchdog.Stop()
	data, free, err = c.reader.Body()
	c.server.metrics.receivedBytes.Add(float64(len(data)))
	return data, free, err
}

func (c *call) checkSize(size int) error {
	share, who, cure := c.narrowest(messages)
	if limit := c.server.config.MaxMessageSize; Size(size) > limit {
		return fault.New(fault.LimitExceeded, "a message of %d bytes is beyond the server's limit of %v; "+
			"send less in each, or raise its --max-message-size", size, limit)
	}
	if int64(size) > share {
		return fault.New(fault.LimitExceeded, "a message of %d bytes is beyond %v, an eighth of the memory of %s; "+
			"send less in each, or %s", size, Size(share), who, cure)
	}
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
