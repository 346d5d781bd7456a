package client

import (
	"context"
	"math/rand/v2"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

const (
	firstPause   = 50 * time.Millisecond
	longestPause = 5 * time.Second
)

// patience paces a run of failures, and ends it after Config.RetryFor.
type patience struct {
	client *Client
	since  time.Time
	pause  time.Duration
}

func (c *Client) newPatience() *patience { return &patience{client: c, pause: firstPause} }

// wait pauses and returns nil if the failure is worth another try, and otherwise the error for the user.
func (p *patience) wait(ctx context.Context, failure error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	s, fromServer := status.FromError(failure)
	if !fromServer {
		return failure
	}
	retry, err := p.client.explain(s)
	if !retry {
		return err
	}
	if p.since.IsZero() {
		p.since = time.Now()
	}
	left := p.client.config.RetryFor - time.Since(p.since)
	if left <= 0 {
		return fault.New(err.Reason, "%s (gave up after %v; --retry-for waits longer)", err.Message, p.client.config.RetryFor)
	}
	pause := min(p.pause/2+rand.N(p.pause/2), left)
	p.pause = min(2*p.pause, longestPause)
	select {
	case <-time.After(pause):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *Client) explain(s *status.Status) (retry bool, err *fault.Error) {
	err = wire.Fault(s)
	switch {
	case err.Reason != pb.Reason_REASON_UNSPECIFIED:
		c.reached.Store(true)
		if err.Reason == fault.ServerBusy {
			c.crowded.Store(true)
		}
		return err.Reason == fault.ServerBusy || err.Reason == fault.Overlap || err.Reason == fault.StorageFailed, err
	case s.Code() != codes.Unavailable && s.Code() != codes.Canceled:
		err.Message = "the server at " + c.config.Address + " failed: " + err.Message
		return false, err
	case c.reached.Load():
		c.outages.Add(1)
		err.Message = "lost the server at " + c.config.Address + ": " + cause(err.Message)
		return true, err
	default:
		err.Message = "cannot reach a server at " + c.config.Address + ": " + cause(err.Message) + "; " + c.advice(err.Message)
		return false, err
	}
}

// cause strips gRPC's wrapping from a connection error.
func cause(message string) string {
	if _, inner, ok := strings.Cut(message, `desc = "`); ok {
		message = strings.TrimSuffix(inner, `"`)
	}
	return strings.TrimPrefix(strings.TrimPrefix(message, "transport: "), "Error while dialing: ")
}

func (c *Client) advice(message string) string {
	switch {
	case strings.Contains(message, "dial"):
		return "check that screend is running there"
	case c.config.encrypted():
		return "check that the server uses TLS, that --tls-ca signed its certificate, and whether it wants --tls-cert"
	default:
		return "if it uses TLS, add --tls or --tls-ca"
	}
}
