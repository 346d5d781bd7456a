package kernel

import (
	"context"
	"fmt"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Share does work for each i below count, on at most so many cores, until one fails.
func Share(ctx context.Context, cores, count int, work func(i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	loop := func() (err error) {
		defer func() { // no caller could recover on another goroutine, and a server must carry on
			if cause := recover(); cause != nil {
				err = fmt.Errorf("internal fault: %v", cause)
			}
		}()
		for i := int(next.Add(1)) - 1; i < count && err == nil; i = int(next.Add(1)) - 1 {
			if err = ctx.Err(); err == nil {
				err = work(i)
			}
		}
		return err
	}
	for range max(1, min(cores, count, runtime.GOMAXPROCS(0))) {
		group.Go(loop)
	}
	return group.Wait()
}
