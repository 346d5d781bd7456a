package server

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"

	"github.com/spf13/pflag"

	"github.com/screend/screend/internal/fault"
)

const usage = `screend serves exact post-selection inference over gRPC.

Usage: screend [flags]

%s
Each flag can come from the environment instead: --state-dir is SCREEND_STATE_DIR.
`

// settings is the Config, and what concerns only the process.
type settings struct {
	Config
	logLevel      slog.Level
	logFormat     string
	exitWithStdin bool
	version       bool
}

func (s *settings) flags() *pflag.FlagSet {
	f := pflag.NewFlagSet("screend", pflag.ContinueOnError)
	f.SortFlags = false
	f.StringVar(&s.Listen, "listen", s.Listen, "the `address` to serve: HOST:PORT or unix:PATH")
	f.StringVar(&s.StateDir, "state-dir", "", "keep jobs in this `directory`, so that they survive a restart")
	f.StringVar(&s.MetricsListen, "metrics-listen", "", "serve Prometheus metrics at this `address`, under /metrics")

	f.StringVar(&s.TLSCert, "tls-cert", "", "the server's certificate chain, a PEM `file`")
	f.StringVar(&s.TLSKey, "tls-key", "", "its private key, a PEM `file`")
	f.StringVar(&s.TLSClientCA, "tls-client-ca", "", "require client certificates signed by an authority in this PEM `file`")
	f.StringVar(&s.TokenFile, "token-file", "", "require one of the bearer tokens in this `file`, one on each line; SIGHUP reloads it")
	f.BoolVar(&s.Insecure, "insecure", false, "allow listening beyond loopback without both TLS and authentication")

	f.Var(&s.MaxMemory, "max-memory", "the most memory to use, by default 3/4 of the machine's or cgroup's")
	f.Var(&s.MaxMessageSize, "max-message-size", "the largest request, and never over 1/8 of --max-memory")
	f.IntVar(&s.MaxJobs, "max-jobs", s.MaxJobs, "the most jobs held, finished ones included")
	f.IntVar(&s.MaxStreams, "max-streams", s.MaxStreams, "the most calls in flight")
	f.IntVar(&s.MaxSamples, "max-samples", s.MaxSamples, "the most samples in a job")
	f.IntVar(&s.MaxK, "max-k", s.MaxK, "the largest k")
	f.IntVar(&s.MaxCovariates, "max-covariates", s.MaxCovariates, "the most covariates in a job")
	f.IntVar(&s.MaxNameLength, "max-name-length", s.MaxNameLength, "the most bytes in a name")

	f.DurationVar(&s.JobTimeout, "job-timeout", s.JobTimeout, "delete a job that no call has named for this long")
	f.DurationVar(&s.StallTimeout, "stall-timeout", s.StallTimeout, "end a call that has moved nothing for this long")
	f.DurationVar(&s.StopTimeout, "stop-timeout", s.StopTimeout, "how long calls in flight may go on after SIGTERM")

	f.TextVar(&s.logLevel, "log-level", slog.LevelInfo, "the least `level` to log: debug, info, warn or error")
	f.StringVar(&s.logFormat, "log-format", "text", "the log's `format`: text or json")
	f.BoolVar(&s.exitWithStdin, "exit-with-stdin", false, "stop when standard input closes, so as to end with the parent process")
	f.BoolVar(&s.Private, "private", false, "for the Python and R clients: read the files that callers name, and the parent process's memory")
	f.BoolVar(&s.version, "version", false, "print the release and exit")
	return f
}

func parseSettings(args []string, environment func(string) (string, bool), help io.Writer) (*settings, error) {
	s := &settings{Config: DefaultConfig()}
	flags := s.flags()
	flags.Usage = func() { fmt.Fprintf(help, usage, flags.FlagUsages()) }
	err := flags.Parse(args)
	flags.VisitAll(func(flag *pflag.Flag) {
		// SCREEND_VERSION is more likely to be some script's choice of release.
		if err == nil && !s.version && flag.Name != "version" {
			err = settle(flag, environment)
		}
	})
	switch {
	case errors.Is(err, pflag.ErrHelp):
		return nil, err
	case err != nil:
		return nil, fault.New(fault.InvalidOption, "%v; see screend --help", err)
	case flags.NArg() > 0:
		return nil, fault.New(fault.InvalidOption, "screend takes only flags, not %q; to analyse a file, use screenctl run", flags.Arg(0))
	case s.Private && !s.exitWithStdin:
		return nil, fault.New(fault.InvalidOption, "--private is for the server of one parent process; add --exit-with-stdin, or leave it out")
	case s.logFormat != "text" && s.logFormat != "json":
		return nil, fault.New(fault.InvalidOption, "--log-format is %q; choose text or json", s.logFormat)
	}
	return s, nil
}

// settle fills a flag in from the environment. It refuses an empty setting that guards access
// or jobs, which is what an unset shell variable leaves, and would silently go without.
func settle(flag *pflag.Flag, environment func(string) (string, bool)) error {
	name := "SCREEND_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
	value, given := environment(name)
	if flag.Changed {
		name, value, given = "--"+flag.Name, flag.Value.String(), true
	}
	switch guard := flag.Name == "token-file" || flag.Name == "state-dir" || strings.HasPrefix(flag.Name, "tls-"); {
	case given && value == "" && guard:
		return fmt.Errorf("%s is empty; give a path, or leave it out to go without", name)
	case value == "" || flag.Changed:
		return nil
	}
	if err := flag.Value.Set(value); err != nil {
		return fmt.Errorf("invalid value %q for %s: %w", value, name, err)
	}
	return nil
}
