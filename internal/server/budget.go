package server

import (
	"context"
	"sync"
	"time"

	"github.com/screend/screend/internal/fault"
)

// roomWait is how long a call waits for others to free memory before it is refused.
const roomWait = 2 * time.Second

// needs is the memory of one job.
type needs struct {
	rest   int64 // always
	step   int64 // the larger of a scan and the end of a pass
	commit int64 // while a change is stored
}

// budget hands out the memory for work. It admits a job only if every job could
// still take its next step, and a step only if every job could still be stored,
// so a full server is slow but never stuck.
type budget struct {
	capacity int64

	mu      sync.Mutex
	jobs    map[string]needs
	resting int64         // the jobs' total
	largest needs         // the jobs' maxima
	working int64         // taken by calls
	freed   chan struct{} // closed when there may be more room
}

func newBudget(capacity int64) *budget {
	return &budget{capacity: capacity, jobs: map[string]needs{}, freed: make(chan struct{})}
}

// admit sets memory aside for a new job, until set or forget changes it.
func (b *budget) admit(ctx context.Context, id string, n needs) error {
	if total := n.rest + n.step + n.commit; total > b.capacity {
		return b.tooLarge(total)
	}
	return b.await(ctx, time.After(roomWait), func() (bool, error) {
		settled := b.resting + n.rest + max(b.largest.commit, n.commit)
		if settled+max(b.largest.step, n.step) > b.capacity {
			return false, fault.New(fault.ServerBusy,
				"the server's memory is taken by %d other jobs; retry when some have finished, or raise its --max-memory", len(b.jobs))
		}
		if settled+b.working > b.capacity {
			return false, nil
		}
		b.jobs[id] = n
		b.recount()
		return true, nil
	})
}

// set records what a job needs after a change.
func (b *budget) set(id string, n needs) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.jobs[id] != n {
		b.jobs[id] = n
		b.recount()
	}
}

func (b *budget) forget(id string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.jobs, id)
	b.recount()
}

// takeStep reserves memory for a scan or the end of a pass.
func (b *budget) takeStep(ctx context.Context, bytes int64) (release func(), err error) {
	if bytes > b.capacity {
		return nil, b.tooLarge(bytes)
	}
	return b.take(ctx, time.After(roomWait), bytes, func() bool {
		return b.resting+b.working+bytes+b.largest.commit <= b.capacity
	})
}

// takeCommit reserves memory for storing a job. It waits as long as it must, since
// only other commits can be in its way.
func (b *budget) takeCommit(ctx context.Context, id string) (release func(), err error) {
	b.mu.Lock()
	bytes := b.jobs[id].commit
	b.mu.Unlock()
	return b.take(ctx, nil, bytes, func() bool { return b.resting+b.working+bytes <= b.capacity })
}

func (b *budget) take(ctx context.Context, giveUp <-chan time.Time, bytes int64, fits func() bool) (release func(), err error) {
	err = b.await(ctx, giveUp, func() (bool, error) {
		if !fits() {
			return false, nil
		}
		b.working += bytes
		return true, nil
	})
	return func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.working -= bytes
		b.wake()
	}, err
}

// await calls try under the lock, and again whenever memory is freed, until it is done or fails.
func (b *budget) await(ctx context.Context, giveUp <-chan time.Time, try func() (done bool, err error)) error {
	for {
		b.mu.Lock()
		done, err := try()
		freed := b.freed
		b.mu.Unlock()
		if done || err != nil {
			return err
		}
		select {
		case <-freed:
		case <-giveUp:
			return errNoRoom
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (b *budget) recount() {
	b.resting, b.largest = 0, needs{}
	for _, n := range b.jobs {
		b.resting += n.rest
		b.largest = needs{step: max(b.largest.step, n.step), commit: max(b.largest.commit, n.commit)}
	}
	b.wake()
}

func (b *budget) wake() {
	close(b.freed)
	b.freed = make(chan struct{})
}

func (b *budget) reserved() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.resting + b.working
}

var errNoRoom = fault.New(fault.ServerBusy, "the server's memory is taken by other calls; retry, or raise its --max-memory")

func (b *budget) tooLarge(bytes int64) error {
	return fault.New(fault.LimitExceeded, "this needs %v of memory and the server has %v for jobs; "+
		"ask for fewer contenders or a smaller k, or raise its --max-memory", Size(bytes), Size(b.capacity))
}
