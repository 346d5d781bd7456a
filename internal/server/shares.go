package server

import (
	"context"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/screend/screend/internal/fault"
)

// messageWait is how long a message waits for others to make room.
const messageWait = 30 * time.Second

// use is what a share is for. A call takes them in this order, so that none can wait for another in a circle.
type use int

const (
	calls    use = iota // places for calls in flight
	waits               // places for those of them that wait for a pass to end
	packed              // bytes of compressed requests, until they are expanded
	messages            // bytes of requests as they arrive
	decoded             // what they decode into, block data aside
	lists               // bytes of ListJobs replies
	uses
)

type share struct {
	*semaphore.Weighted
	size int64
}

// shares are the server's, or the parts of them that one tenant may take.
type shares [uses]share

// scopes gives the tenant's shares first, so that a tenant at its limit holds nothing of the server's while it waits.
func (c *call) scopes() []*shares {
	if c.tenant.shares == nil {
		return []*shares{c.server.shares}
	}
	return []*shares{c.tenant.shares, c.server.shares}
}

// narrowest gives the most that the call could take of a share, and words for who has it.
func (c *call) narrowest(u use) (size int64, who, cure string) {
	who, cure = c.scopeOf(c.scopes()[0]).words()
	return c.scopes()[0][u].size, who, cure
}

func (c *call) scopeOf(s *shares) scope {
	if s == c.server.shares {
		return scope{}
	}
	return scope{owner: c.tenant.owner}
}

// takePlace never waits.
func (c *call) takePlace(u use) (leave func(), err error) {
	return c.take(u, 1, func(s *shares) error {
		if s[u].TryAcquire(1) {
			return nil
		}
		who, cure := c.scopeOf(s).words()
		if s == c.server.shares && u == calls {
			cure = "raise its --max-streams"
		}
		what := map[use]string{calls: "calls in flight", waits: "calls that wait"}[u]
		return fault.New(fault.ServerBusy, "%s has its limit of %d %s; retry, or %s", who, s[u].size, what, cure)
	})
}

// takeBytes gives all of a share that has less.
func (c *call) takeBytes(u use, bytes int64) (release func(), err error) {
	if bytes <= smallMessage {
		return func() {}, nil
	}
	size, _, _ := c.narrowest(u)
	bytes = min(bytes, size)
	return c.take(u, bytes, func(s *shares) error {
		if s[u].TryAcquire(bytes) {
			return nil
		}
		ctx, cancel := context.WithTimeout(c.ctx, messageWait)
		defer cancel()
		if s[u].Acquire(ctx, bytes) != nil {
			return c.scopeOf(s).busy()
		}
		return nil
	})
}

// reserve takes bytes for as long as the last request is kept.
func (c *call) reserve(u use, bytes int64) error {
	release, err := c.takeBytes(u, bytes)
	if err == nil {
		c.onRelease(release)
	}
	return err
}

func (c *call) take(u use, amount int64, acquire func(*shares) error) (release func(), err error) {
	scopes := c.scopes()
	release = func() {
		for _, s := range scopes {
			s[u].Release(amount)
		}
	}
	for i, s := range scopes {
		if err := acquire(s); err != nil {
			scopes = scopes[:i]
			release()
			return nil, err
		}
	}
	return release, nil
}
