package text

import (
	"context"
	"runtime"
	"sync"
)

// mostParsers bounds memory on large machines, where reading and spooling set the pace anyway.
const mostParsers = 16

// pipeline has goroutines take turns to read a chunk, parse it side by side, and
// take turns again, in the same order, to hand in what they found.
type pipeline struct {
	ctx      context.Context
	stop     context.CancelCauseFunc
	table    *table
	splitter splitter

	reading sync.Mutex
	failed  bool          // the splitter did
	turn    chan struct{} // closes when the last chunk read has been handed in
}

func (t *table) parseBody(ctx context.Context, from position) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	t.line = from.line
	p := &pipeline{ctx: ctx, stop: stop, table: t, turn: make(chan struct{}), splitter: splitter{
		stream: t.tape.Rest(from.offset), delimiter: t.delimiter, chunkBytes: t.chunkBytes, wholeLines: t.transposed,
	}}
	close(p.turn)
	var group sync.WaitGroup
	// The extra parsers keep the cores busy while others wait for their turn.
	for range min(runtime.GOMAXPROCS(0)+2, mostParsers) {
		group.Go(p.work)
	}
	group.Wait()
	return context.Cause(ctx)
}

func (p *pipeline) work() {
	parser := &parser{grammar: &p.table.grammar}
	for {
		turn, done, err := p.read(&parser.chunk)
		if done == nil {
			return
		}
		if err == nil {
			parser.parse()
		}
		<-turn
		if p.ctx.Err() == nil {
			p.handIn(&parser.harvest, err)
		}
		close(done)
	}
}

// read returns nil channels when there is nothing left to do.
func (p *pipeline) read(c *chunk) (turn, done chan struct{}, err error) {
	p.reading.Lock()
	defer p.reading.Unlock()
	if p.failed || p.ctx.Err() != nil {
		return nil, nil, nil
	}
	if err = p.splitter.next(c); isEOF(err) {
		return nil, nil, nil
	}
	turn, done = p.turn, make(chan struct{})
	p.turn, p.failed = done, err != nil
	return turn, done, err
}

func (p *pipeline) handIn(h *harvest, readErr error) {
	err := p.table.explainSplit(readErr, p.table.line)
	if err == nil {
		err = p.table.add(h)
	}
	if err != nil {
		p.stop(err)
	}
}
