package server

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server/store"
)

// registry is the jobs that the server holds. Its lock is never held for long.
type registry struct {
	config *Config
	budget *budget
	dir    *store.Dir // nil without a state directory

	mu      sync.Mutex
	entries map[string]*entry
	making  map[*entry]chan struct{} // jobs that count against the limits but are not entered yet
	heirs   map[string]string        // see access.heirs
}

// user is a call on a job, or the end of one of its passes. The job's end cancels it.
type user struct {
	cancel context.CancelCauseFunc
	idle   bool // it only waits, and so does not keep the job from expiring
}

func (r *registry) newEntry(id, owner string) *entry {
	return &entry{
		id: id, owner: owner, budget: r.budget, claim: claim{owner: owner},
		turn: make(chan struct{}, 1), passEnded: make(chan struct{}), users: map[*user]struct{}{}, lastUsed: time.Now(),
	}
}

func (r *registry) count() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.entries)
}

// all includes the jobs that are being made. The caller has the lock.
func (r *registry) all(yield func(*entry) bool) {
	for _, e := range r.entries {
		if !yield(e) {
			return
		}
	}
	for e := range r.making {
		if !yield(e) {
			return
		}
	}
}

// Another caller's job is answered like one that never was.
var (
	errNoJob = fault.New(fault.JobNotFound, "there is no such job; check its id and your token. "+
		"A job also goes when it is deleted, when it expires, and when a server without --state-dir restarts")
	errJobGone = fault.New(fault.JobNotFound, "the job expired or was deleted during this call")
)

func (r *registry) find(t *tenant, id string) (*entry, error) {
	e := r.entries[id]
	if e == nil || !r.owns(t, e) {
		return nil, errNoJob
	}
	return e, nil
}

// use finds the caller's job and keeps it from expiring until done.
func (r *registry) use(ctx context.Context, id string) (e *entry, done func(), err error) {
	return r.useAs(ctx, id, &user{cancel: callOf(ctx).cancel})
}

func (r *registry) useAs(ctx context.Context, id string, u *user) (e *entry, done func(), err error) {
	r.mu.Lock()
	e, err = r.find(callOf(ctx).tenant, id)
	r.mu.Unlock()
	if err != nil {
		return nil, nil, err
	}
	logging.AddFields(ctx, logging.Fields{"job", id})
	if e.damage != nil {
		return nil, nil, e.damage
	}
	return e, r.join(e, u), nil
}

// join cancels the user at once if the job has gone.
func (r *registry) join(e *entry, u *user) (leave func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.entries[e.id] != e {
		u.cancel(errJobGone)
	}
	e.users[u] = struct{}{}
	return func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if delete(e.users, u); !u.idle {
			e.lastUsed = time.Now()
		}
	}
}

func (r *registry) list(t *tenant) []*entry {
	r.mu.Lock()
	defer r.mu.Unlock()
	var owned []*entry
	for _, e := range r.entries {
		if r.owns(t, e) && e.damage == nil {
			owned = append(owned, e)
		}
	}
	slices.SortFunc(owned, func(a, b *entry) int { return cmp.Or(a.created.Compare(b.created), cmp.Compare(a.id, b.id)) })
	return owned
}

func (r *registry) delete(ctx context.Context, id string) error {
	r.mu.Lock()
	e, err := r.find(callOf(ctx).tenant, id)
	if err == nil {
		r.remove(e)
	}
	r.mu.Unlock()
	if err != nil {
		return err
	}
	return r.erase(e, "job deleted")
}

func (r *registry) remove(e *entry) {
	delete(r.entries, e.id)
	for u := range e.users {
		u.cancel(errJobGone)
	}
}

// expire deletes the jobs that no call has named since the cutoff. Damaged ones stay for the operator.
func (r *registry) expire(cutoff time.Time) (expired int) {
	var idle []*entry
	r.mu.Lock()
	for _, e := range r.entries {
		if e.lastUsed.Before(cutoff) && e.damage == nil && !e.inUse() {
			r.remove(e)
			idle = append(idle, e)
		}
	}
	r.mu.Unlock()
	for _, e := range idle {
		if err := r.erase(e, "job expired"); err != nil {
			r.config.Log.Error("cannot expire a job", "job", e.id, "error", err)
		} else {
			expired++
		}
	}
	return expired
}

func (e *entry) inUse() bool {
	for u := range e.users {
		if !u.idle {
			return true
		}
	}
	return false
}

// erase ends a job that has left the map, or puts it back if its file will not go.
func (r *registry) erase(e *entry, event string) error {
	e.turn <- struct{}{}
	defer func() { <-e.turn }()
	if e.file != nil {
		e.onDisk.Lock()
		defer e.onDisk.Unlock()
		if err := e.file.Remove(); err != nil {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.entries[e.id] = e
			return err
		}
	}
	e.retire(e.current())
	r.budget.forget(&e.claim)
	r.config.Log.Info(event, "job", e.id)
	return nil
}
