// Screenctl selects columns of a matrix and gives exact intervals for them.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/screend/screend/internal/cli"
	"github.com/screend/screend/internal/heap"
)

func main() {
	heap.CollectSooner()
	if len(os.Args) > 1 && os.Args[1] == "run" { // it costs 3 ms, and no other command gains
		heap.Prepare()
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a tidy end; a second one kills.
	context.AfterFunc(ctx, stop)
	os.Exit(cli.Main(ctx, os.Args[1:], os.Stdout, os.Stderr))
}
