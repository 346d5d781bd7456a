package server

import (
	"errors"
	"log/slog"
	"math"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

// Config has a field for each flag that shapes the server. Start from DefaultConfig.
type Config struct {
	Listen        string
	MetricsListen string
	StateDir      string

	TLSCert, TLSKey, TLSClientCA string
	TokenFile                    string
	Insecure                     bool
	// Private adds the service that reads files, and the parent process's memory.
	Private bool

	Limits
	JobTimeout, StallTimeout, StopTimeout time.Duration

	Log *slog.Logger
}

// Limits bound what callers can ask for.
type Limits struct {
	MaxSamples, MaxK, MaxCovariates, MaxNameLength int
	MaxStreams, MaxJobs                            int
	MaxMessageSize, MaxMemory                      Size
}

// DefaultConfig listens on loopback, keeps jobs in memory and logs nothing.
func DefaultConfig() Config {
	return Config{
		Listen: wire.DefaultAddress,
		Limits: Limits{
			MaxSamples: 10_000_000, MaxK: 10_000, MaxCovariates: 1000, MaxNameLength: 1024,
			MaxStreams: 256, MaxJobs: 1000,
			MaxMessageSize: 512 * mebibyte, MaxMemory: defaultMemory(),
		},
		JobTimeout: 24 * time.Hour, StallTimeout: 10 * time.Minute, StopTimeout: 20 * time.Second,
		Log: slog.New(slog.DiscardHandler),
	}
}

// defaultMemory is three quarters of what the machine, or else its cgroup, allows.
func defaultMemory() Size {
	total, err := memlimit.FromSystem()
	if err != nil {
		total = 4096 * mebibyte
	}
	if limit, err := memlimit.FromCgroup(); err == nil {
		total = min(total, limit)
	}
	return max(Size(total/4*3), leastMemory)
}

func (c *Config) check() error {
	for _, setting := range []struct {
		flag  string
		value int64
	}{
		{"max-samples", int64(c.MaxSamples)}, {"max-k", int64(c.MaxK)}, {"max-covariates", int64(c.MaxCovariates)},
		{"max-name-length", int64(c.MaxNameLength)}, {"max-streams", int64(c.MaxStreams)}, {"max-jobs", int64(c.MaxJobs)},
		{"max-message-size", int64(c.MaxMessageSize)},
		{"job-timeout", int64(c.JobTimeout)}, {"stall-timeout", int64(c.StallTimeout)}, {"stop-timeout", int64(c.StopTimeout)},
	} {
		if setting.value <= 0 {
			return fault.New(fault.InvalidOption, "--%s must be above zero", setting.flag)
		}
	}
	switch {
	case c.MaxMemory < leastMemory:
		return fault.New(fault.InvalidOption, "--max-memory is %v, but must be at least %v; write a unit, as in 2GiB", c.MaxMemory, leastMemory)
	case int64(c.MaxStreams) > int64(c.MaxMemory)/4/leastCallBytes:
		return fault.New(fault.InvalidOption, "--max-streams %d would take over a quarter of --max-memory %v; lower the one or raise the other",
			c.MaxStreams, c.MaxMemory)
	case (c.TLSCert == "") != (c.TLSKey == ""):
		return fault.New(fault.InvalidOption, "--tls-cert and --tls-key go together; give both")
	case c.TLSClientCA != "" && c.TLSCert == "":
		return fault.New(fault.InvalidOption, "--tls-client-ca needs TLS; add --tls-cert and --tls-key")
	}
	return nil
}

// Size is a number of bytes, written as in "512MiB" or "2GB".
type Size int64

const (
	kibibyte = 1 << 10
	mebibyte = 1 << 20
)

func (s Size) String() string { return humanize.IBytes(uint64(s)) }

// Type names a Size in the help.
func (*Size) Type() string { return "size" }

// Set parses a flag's value.
func (s *Size) Set(text string) error {
	bytes, err := humanize.ParseBytes(text)
	if err != nil || bytes > math.MaxInt64/2 {
		return errors.New("write a size such as 512MiB or 2GB")
	}
	*s = Size(bytes)
	return nil
}
