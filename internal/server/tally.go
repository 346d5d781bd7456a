package server

import "github.com/screend/screend/internal/fault"

// scope is the whole server, or one tenant that has a limit.
type scope struct {
	capacity int64
	owner    string // empty for the server
}

func (b *budget) scopes(owner string) []scope {
	if limit, limited := b.limits[owner]; limited {
		return []scope{{limit, owner}, {capacity: b.capacity}}
	}
	return []scope{{capacity: b.capacity}}
}

func (s scope) covers(c *claim) bool { return s.owner == "" || s.owner == c.owner }

// words are who has the memory, and what gives it more.
func (s scope) words() (who, cure string) {
	if s.owner == "" {
		return "the server", "raise its --max-memory"
	}
	return "your tenant", "raise its max-memory in the server's token file"
}

func (s scope) busy() error {
	who, cure := s.words()
	return fault.New(fault.ServerBusy, "the memory of %s is taken by other calls; retry, or %s", who, cure)
}

func (s scope) full(jobs int) error {
	who, cure := s.words()
	return fault.New(fault.ServerBusy, "the memory of %s is taken by %d other jobs; retry when some have finished or been deleted, or %s", who, jobs, cure)
}

// tooLarge takes advice that ends in "or ", if there is any.
func (s scope) tooLarge(bytes int64, advice string) error {
	who, cure := s.words()
	return fault.New(fault.LimitExceeded, "this needs %v of memory and %s has %v for jobs; %s%s", Size(bytes), who, Size(s.capacity), advice, cure)
}

// tally is what a scope's jobs but one take, and all of its steps.
type tally struct {
	scope
	jobs    int
	held    int64
	pledged int64 // the same, if every step in flight fills its job
	wanted  int64 // the most that a job which has begun needs beyond that
	working int64
	commit  int64 // the most that a step in flight will need to be stored
	storing bool
}

func (b *budget) tally(s scope, except *claim) tally {
	t := tally{scope: s}
	for c := range b.claims {
		if c == except || !s.covers(c) {
			continue
		}
		pledged := c.held
		if c.steps > 0 {
			pledged = max(c.held, c.full)
		}
		if t.held, t.pledged = t.held+c.held, t.pledged+pledged; pledged > 0 {
			t.jobs++
		}
		// A job whose tenant has a limit may be waiting for room within that, which others cannot give.
		if _, limited := b.limits[c.owner]; c.begun && (s.owner != "" || !limited) {
			t.wanted = max(t.wanted, c.peak()-pledged)
		}
	}
	for step := range b.steps {
		if s.covers(step.claim) {
			t.working, t.storing = t.working+step.bytes, t.storing || step.storing
			if !step.storing {
				t.commit = max(t.commit, step.claim.commit)
			}
		}
	}
	return t
}

// admit decides whether a step of the job that was left out may take more bytes.
func (t tally) admit(s *step, bytes int64) (mayPass bool, err error) {
	c := s.claim
	lasting := c.peak()
	if !c.begun && c.full > 0 { // a newcomer must not take the room that those under way need
		lasting = max(lasting, c.full+t.wanted)
	}
	switch alone := max(c.peak(), s.bytes+bytes); {
	case alone > t.capacity:
		return false, t.tooLarge(alone, "")
	case lasting > 0 && t.pledged+lasting > t.capacity:
		return t.working > 0, t.full(t.jobs)
	case t.held+c.held+t.working+bytes+max(t.commit, c.commit) > t.capacity:
		return true, t.busy()
	}
	return false, nil
}
