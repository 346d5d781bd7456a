// Screenctl selects columns of a matrix and gives exact intervals for them.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/screend/screend/internal/cli"
)

func main() {
	prepareHeap()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a tidy end; a second one kills.
	context.AfterFunc(ctx, stop)
	os.Exit(cli.Main(ctx, os.Args[1:], os.Stdout, os.Stderr))
}
