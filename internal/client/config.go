package client

import (
	"context"
	"crypto/tls"
	"net"
	"time"

	"github.com/spf13/pflag"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

const (
	defaultRetryFor = 2 * time.Minute
	connectTimeout  = 10 * time.Second
	writeBuffer     = 512 << 10
	maxReplyBytes   = 256 << 20
)

// Config says how to reach a server. Only Address is required.
type Config struct {
	Address   string // HOST:PORT or unix:PATH
	TLS       bool   // implied by any of the three files below
	CAFile    string
	CertFile  string
	KeyFile   string
	TokenFile string
	Token     string // in place of a file, from a caller that has checked where it may travel
	// Insecure allows a token to leave the machine without TLS.
	Insecure bool
	// RetryFor is how long to keep trying while nothing gets through.
	RetryFor time.Duration
}

// AddFlags adds --server and the flags that go with it. An Address that is already set is the default.
func (c *Config) AddFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.Address, "server", c.Address, "the screend at this `address`: HOST:PORT or unix:PATH")
	flags.BoolVar(&c.TLS, "tls", false, "connect with TLS, trusting the system's authorities")
	flags.StringVar(&c.CAFile, "tls-ca", "", "connect with TLS, trusting the authorities in this PEM `file`")
	flags.StringVar(&c.CertFile, "tls-cert", "", "the client certificate, a PEM `file`")
	flags.StringVar(&c.KeyFile, "tls-key", "", "the client certificate's key, a PEM `file`")
	flags.StringVar(&c.TokenFile, "token-file", "", "send the first bearer token in this `file`")
	flags.BoolVar(&c.Insecure, "insecure", false, "allow sending the token to another machine without TLS")
	flags.DurationVar(&c.RetryFor, "retry-for", defaultRetryFor, "how long to retry a server that is busy or has gone away")
}

func (c *Config) encrypted() bool { return c.TLS || c.CAFile+c.CertFile+c.KeyFile != "" }

func (c *Config) connect() (*grpc.ClientConn, error) {
	address, err := wire.ParseAddress(c.Address)
	if err != nil {
		return nil, err
	}
	transport, err := c.transport()
	if err != nil {
		return nil, err
	}
	options := append(tuning(), grpc.WithTransportCredentials(transport))
	if c.TokenFile != "" {
		if !c.encrypted() && !address.Local() && !c.Insecure {
			return nil, fault.New(fault.InvalidOption,
				"the token would travel to %s in clear text; add --tls or --tls-ca, or --insecure if the network is trusted", c.Address)
		}
		tokens, err := wire.ReadTokens(c.TokenFile)
		if err != nil {
			return nil, err
		}
		options = append(options, grpc.WithPerRPCCredentials(bearer(tokens[0].Token)))
	} else if c.Token != "" {
		options = append(options, grpc.WithPerRPCCredentials(bearer(c.Token)))
	}
	if !address.Local() {
		return grpc.NewClient("passthrough:///"+address.Place, options...)
	}
	// Dialling by hand keeps a local connection away from any proxy in the environment.
	options = append(options, grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, address.Network, address.Place)
	}))
	if address.Network == "unix" {
		return grpc.NewClient("passthrough:///localhost", options...)
	}
	return grpc.NewClient("passthrough:///"+address.Place, options...)
}

func (c *Config) transport() (credentials.TransportCredentials, error) {
	if !c.encrypted() {
		return insecure.NewCredentials(), nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if c.CAFile != "" {
		var err error
		if config.RootCAs, err = wire.ReadAuthorities(c.CAFile); err != nil {
			return nil, err
		}
	}
	if c.CertFile+c.KeyFile != "" {
		certificate, err := tls.LoadX509KeyPair(c.CertFile, c.KeyFile)
		if err != nil {
			return nil, fault.New(fault.InvalidOption, "cannot load the client certificate: %v; give both --tls-cert and --tls-key as PEM files", err)
		}
		config.Certificates = []tls.Certificate{certificate}
	}
	return credentials.NewTLS(config), nil
}

func tuning() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithDefaultCallOptions(grpc.ForceCodecV2(wire.Codec{}), grpc.MaxCallRecvMsgSize(maxReplyBytes)),
		grpc.WithWriteBufferSize(writeBuffer),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 30 * time.Second, Timeout: time.Minute}),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: firstPause, Multiplier: 1.6, Jitter: 0.2, MaxDelay: time.Second},
			MinConnectTimeout: connectTimeout,
		}),
	}
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

// RequireTransportSecurity is false because connect has applied a finer rule.
func (bearer) RequireTransportSecurity() bool { return false }
