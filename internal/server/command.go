package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/pflag"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/heap"
	"github.com/screend/screend/internal/wire"
)

// Main is the screend command. It returns the exit code: 1 for a failure, 2 for a wrong call.
func Main(args []string) int {
	settings, err := parseSettings(args, os.LookupEnv, os.Stdout)
	if err == nil {
		err = run(settings)
	}
	if err == nil || errors.Is(err, pflag.ErrHelp) {
		return 0
	}
	fmt.Fprintln(os.Stderr, "screend:", err)
	if fault.ReasonOf(err) == fault.InvalidOption {
		return 2
	}
	return 1
}

func run(settings *settings) error {
	if settings.version {
		_, err := fmt.Println("screend", wire.Release)
		return err
	}
	config := settings.Config
	options := &slog.HandlerOptions{Level: settings.logLevel}
	config.Log = slog.New(slog.NewTextHandler(os.Stderr, options))
	if settings.logFormat == "json" {
		config.Log = slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	if config.MaxMemory >= leastMemory { // a lower GOMEMLIMIT stands
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(config.MaxMemory)-programBytes))
	}
	heap.CollectSooner()
	stopping, hurry := watchForStop(settings.exitWithStdin)
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	s, err := Listen(config)
	if err != nil {
		return err
	}
	go func() {
		for range hangups {
			_ = s.Reload() // which logs its outcome
		}
	}()
	fmt.Println("listening on", s.Address())
	return s.Serve(stopping, hurry)
}

// watchForStop ends stopping at the first signal, and hurry at the second. A parent
// that has gone ends both, since nobody is left to wait for an answer.
func watchForStop(withStdin bool) (stopping, hurry context.Context) {
	hurry, stopNow := context.WithCancel(context.Background())
	stopping, stop := context.WithCancel(hurry)
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	signal.Ignore(syscall.SIGPIPE) // logging to a reader that has gone must not cut the stop short
	go func() {
		<-signals
		stop()
		<-signals
		stopNow()
	}()
	if withStdin {
		go func() {
			_, _ = io.Copy(io.Discard, os.Stdin)
			stopNow()
		}()
	}
	return stopping, hurry
}
