package server

import (
	"context"
	"sync"
	"time"
)

// roomWait is how long a call waits for others to free memory before it is refused.
const roomWait = 2 * time.Second

// budget hands out the memory for work. A job is charged for what it holds, and
// may grow only if it could then run to its end in the memory that is free. The
// job that grew last therefore always can, so a full server is slow but never stuck.
type budget struct {
	capacity int64

	mu     sync.Mutex
	limits map[string]int64 // by owner, for those that have one
	claims map[*claim]struct{}
	steps  map[*step]struct{}
	freed  chan struct{} // closed when there may be more room
}

// claim is a job's entry in the budget, under its lock. A call without a job has one that needs nothing.
type claim struct {
	needs
	owner string
	steps int // in flight
}

// step is memory taken for a while: by a scan, the end of a pass or a reply.
type step struct {
	budget  *budget
	claim   *claim
	bytes   int64
	storing bool
}

func newBudget(capacity int64) *budget {
	return &budget{capacity: capacity, claims: map[*claim]struct{}{}, steps: map[*step]struct{}{}, freed: make(chan struct{})}
}

// change runs under the lock, and lets waiting calls look again.
func (b *budget) change(apply func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	apply()
	close(b.freed)
	b.freed = make(chan struct{})
}

func (b *budget) enter(c *claim, n needs) {
	b.change(func() { c.needs, b.claims[c] = n, struct{}{} })
}

func (b *budget) forget(c *claim) { b.change(func() { delete(b.claims, c) }) }

// scopeOf is the narrowest scope of an owner.
func (b *budget) scopeOf(owner string) scope {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.scopes(owner)[0]
}

// begin reserves memory for a step, waiting briefly for other calls to end.
func (b *budget) begin(ctx context.Context, c *claim, bytes int64) (*step, error) {
	s := &step{budget: b, claim: c}
	if err := s.grow(ctx, bytes); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *step) grow(ctx context.Context, bytes int64) error {
	b := s.budget
	return b.await(ctx, time.After(roomWait), func() (mayPass bool, err error) {
		for _, scope := range b.scopes(s.claim.owner) {
			if mayPass, err := b.tally(scope, s.claim).admit(s, bytes); err != nil {
				return mayPass, err
			}
		}
		s.take(bytes)
		return false, nil
	})
}

// overdraw accounts for memory that is in use already.
func (b *budget) overdraw(c *claim, bytes int64) *step {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := &step{budget: b, claim: &claim{owner: c.owner}}
	s.take(bytes)
	return s
}

func (s *step) take(bytes int64) {
	if _, begun := s.budget.steps[s]; !begun {
		s.budget.steps[s] = struct{}{}
		s.claim.steps++
	}
	s.bytes += bytes
}

// store adds the memory for storing the job, and up to wanted more if there is plenty. It waits
// as long as it must, since steps leave room for one of these and only others can be in its way.
func (s *step) store(ctx context.Context, wanted int64) (spare int64, err error) {
	b, c := s.budget, s.claim
	err = b.await(ctx, nil, func() (mayPass bool, err error) {
		spare = wanted
		for _, scope := range b.scopes(c.owner) {
			t := b.tally(scope, c)
			free := t.capacity - t.held - c.held - t.working - c.commit
			if free < 0 && t.storing {
				return true, scope.busy()
			}
			spare = min(spare, max(free/2, 0))
		}
		s.take(c.commit + spare)
		s.storing = true
		return false, nil
	})
	return spare, err
}

// end may be repeated.
func (s *step) end() { s.budget.change(s.drop) }

// settle ends a step that changed its job, whose growth takes the step's place.
func (s *step) settle(n needs) {
	s.budget.change(func() {
		s.claim.needs = n
		s.drop()
	})
}

func (s *step) drop() {
	if _, begun := s.budget.steps[s]; begun {
		delete(s.budget.steps, s)
		s.claim.steps--
	}
}

// await calls try under the lock, and again whenever memory is freed, for as long as its refusal may pass.
func (b *budget) await(ctx context.Context, giveUp <-chan time.Time, try func() (mayPass bool, err error)) error {
	for {
		b.mu.Lock()
		mayPass, err := try()
		freed := b.freed
		b.mu.Unlock()
		if !mayPass {
			return err
		}
		select {
		case <-freed:
		case <-giveUp:
			return err
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (b *budget) reserved() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	t := b.tally(scope{}, nil)
	return t.held + t.working
}
