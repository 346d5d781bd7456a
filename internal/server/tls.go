package server

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"

	"google.golang.org/grpc/credentials"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

func loadTLS(c *Config) (config *tls.Config, err error) {
	certificate, err := tls.LoadX509KeyPair(c.TLSCert, c.TLSKey)
	if err != nil {
		return nil, fault.New(fault.InvalidOption, "cannot load --tls-cert and --tls-key: %v", err)
	}
	config = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	if c.TLSClientCA != "" {
		config.ClientAuth = tls.RequireAndVerifyClientCert
		config.ClientCAs, err = wire.ReadAuthorities(c.TLSClientCA)
	}
	return config, err
}

// currentTLS gives each connection the certificates of the last reload.
func (s *Server) currentTLS() *tls.Config {
	return &tls.Config{GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) { return s.access.Load().tls, nil }}
}

// loggedHandshakes tells the operator of failures, which gRPC keeps to itself.
type loggedHandshakes struct {
	credentials.TransportCredentials
	log *slog.Logger
}

func (l loggedHandshakes) ServerHandshake(raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	conn, info, err := l.TransportCredentials.ServerHandshake(raw)
	if err != nil {
		level := slog.LevelWarn
		if errors.Is(err, io.EOF) { // as from a probe of the port
			level = slog.LevelDebug
		}
		l.log.Log(context.Background(), level, "TLS handshake failed", "peer.address", raw.RemoteAddr().String(), "error", err)
	}
	return conn, info, err
}
