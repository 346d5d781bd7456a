package server

import (
	"context"
	"net"
	"sync"
	"time"

	"google.golang.org/grpc/peer"
)

// idleGrace is how long a connection may go without a call before it can lose its place.
const idleGrace = 500 * time.Millisecond

// limitedListener bounds the open connections. A newcomer takes the place of the one that has been idle longest.
type limitedListener struct {
	net.Listener
	limit  int
	closed chan struct{}
	once   sync.Once

	mu   sync.Mutex
	open map[*connection]struct{}
}

type connection struct {
	net.Conn
	listener *limitedListener
	// Guarded by the listener's lock.
	calls     int
	idleSince time.Time
}

// peerAddress leads from a call to its connection.
type peerAddress struct {
	net.Addr
	connection *connection
}

func limitConnections(listener net.Listener, limit int) *limitedListener {
	return &limitedListener{Listener: listener, limit: limit, closed: make(chan struct{}), open: map[*connection]struct{}{}}
}

func (l *limitedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	for c := (&connection{Conn: conn, listener: l}); ; {
		if l.place(c) {
			return c, nil
		}
		select {
		case <-time.After(idleGrace / 50):
		case <-l.closed:
			conn.Close()
			return nil, net.ErrClosed
		}
	}
}

func (l *limitedListener) place(newcomer *connection) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.open) >= l.limit {
		var idlest *connection
		for c := range l.open {
			if c.calls == 0 && (idlest == nil || c.idleSince.Before(idlest.idleSince)) {
				idlest = c
			}
		}
		if idlest == nil || time.Since(idlest.idleSince) < idleGrace {
			return false
		}
		idlest.Conn.Close()
		delete(l.open, idlest)
	}
	newcomer.idleSince, l.open[newcomer] = time.Now(), struct{}{}
	return true
}

func (l *limitedListener) Close() error {
	l.once.Do(func() { close(l.closed) })
	return l.Listener.Close()
}

func (c *connection) RemoteAddr() net.Addr { return peerAddress{c.Conn.RemoteAddr(), c} }

func (c *connection) Close() error {
	c.listener.mu.Lock()
	delete(c.listener.open, c)
	c.listener.mu.Unlock()
	return c.Conn.Close()
}

func connectionOf(ctx context.Context) *connection {
	p, _ := peer.FromContext(ctx)
	return p.Addr.(peerAddress).connection
}

// count notes that calls have begun or, if negative, ended.
func (c *connection) count(calls int) {
	c.listener.mu.Lock()
	defer c.listener.mu.Unlock()
	c.calls, c.idleSince = c.calls+calls, time.Now()
}
