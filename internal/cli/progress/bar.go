// Package progress draws a one-line progress bar on a terminal.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

// redrawEvery is also how long a run may take without showing a bar at all.
const redrawEvery = 200 * time.Millisecond

// Bar shows the latest stage of some work. Its methods are safe for concurrent
// use, and do nothing on a nil Bar.
type Bar struct {
	out   io.Writer
	width func() int
	stop  chan struct{}

	mu      sync.Mutex
	stage   stage
	shown   int // the length of the line on the screen
	stopped bool
}

// Start returns nil unless out is a terminal.
func Start(out io.Writer) *Bar {
	file, ok := out.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return start(out, func() int {
		if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
			return width
		}
		return 80
	})
}

func start(out io.Writer, width func() int) *Bar {
	b := &Bar{out: out, width: width, stop: make(chan struct{})}
	go func() {
		ticker := time.NewTicker(redrawEvery)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				b.draw()
			case <-b.stop:
				return
			}
		}
	}()
	return b
}

// Reading reports bytes read while a file is opened. The total is 0 when unknown.
func (b *Bar) Reading(done, total int64) { b.update("Reading", "B", done, total) }

// Pass reports columns scanned.
func (b *Bar) Pass(pass int, done, total int64) {
	if b != nil {
		b.update(fmt.Sprint("Pass ", pass), " columns", done, total)
	}
}

func (b *Bar) update(label, unit string, done, total int64) {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.stage.label != label || b.stage.total != total {
		b.stage = stage{label: label, unit: unit, total: total, began: time.Now(), doneAtStart: done}
	}
	// Concurrent reports may arrive out of order.
	b.stage.done = max(b.stage.done, done)
}

func (b *Bar) draw() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.stopped || b.stage.label == "" {
		return
	}
	// Spaces erase the old line, as not every console knows escape codes.
	line := b.stage.line(time.Now(), b.width()-1)
	fmt.Fprintf(b.out, "\r%-*s", b.shown, line)
	b.shown = len(line)
}

// Stop erases the bar for good.
func (b *Bar) Stop() {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.stopped {
		return
	}
	b.stopped = true
	close(b.stop)
	if b.shown > 0 {
		fmt.Fprintf(b.out, "\r%*s\r", b.shown, "")
	}
}
