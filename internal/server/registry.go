package server

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/server/store"
)

// registry is the jobs that the server holds. Its lock is never held for long.
type registry struct {
	config *Config
	budget *budget
	dir    *store.Dir // nil without a state directory

	mu      sync.Mutex
	entries map[string]*entry
	making  int // jobs that count against the limit but are not entered yet
}

func (r *registry) newEntry(id, owner string, created time.Time) *entry {
	return &entry{
		id: id, owner: owner, created: created, budget: r.budget,
		turn: make(chan struct{}, 1), calls: map[*call]struct{}{}, lastUsed: time.Now(),
	}
}

func (r *registry) count() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.entries)
}

func (r *registry) create(ctx context.Context, req *pb.CreateJobRequest) (*entry, error) {
	memory, err := job.Footprint(req)
	if err != nil {
		return nil, err
	}
	if err := r.claimPlace(); err != nil {
		return nil, err
	}
	e := r.newEntry(strings.ToLower(rand.Text()), callOf(ctx).owner, time.Now())
	defer r.settlePlace(e)
	if r.dir != nil {
		e.file = r.dir.File(e.id, e.owner)
		e.file.Created = e.created
	}
	if err := r.budget.admit(ctx, e.id, needsOf(memory, e.file != nil)); err != nil {
		return nil, err
	}
	j, err := job.New(req)
	if err != nil {
		return nil, err
	}
	return e, e.publish(ctx, j)
}

func (r *registry) claimPlace() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.entries)+r.making >= r.config.MaxJobs {
		return fault.New(fault.ServerBusy, "the server holds its limit of %d jobs; delete finished ones, or raise its --max-jobs", r.config.MaxJobs)
	}
	r.making++
	return nil
}

// settlePlace enters a job that was made, or gives back what a failed one took.
func (r *registry) settlePlace(e *entry) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.making--
	if e.current.Load() == nil {
		r.budget.forget(e.id)
	} else {
		r.entries[e.id] = e
	}
}

// Another caller's job is answered like one that never was.
var errNoJob = fault.New(fault.JobNotFound, "there is no such job; check its id and your token. "+
	"A job also goes when it is deleted, when it expires, and when a server without --state-dir restarts")

func (r *registry) find(c *call, id string) (*entry, error) {
	e := r.entries[id]
	if e == nil || e.owner != c.owner {
		return nil, errNoJob
	}
	return e, nil
}

// use finds the caller's job and keeps it from expiring until done. Deleting the job cancels the call.
func (r *registry) use(ctx context.Context, id string) (e *entry, done func(), err error) {
	c := callOf(ctx)
	r.mu.Lock()
	defer r.mu.Unlock()
	if e, err = r.find(c, id); err != nil {
		return nil, nil, err
	}
	logging.AddFields(ctx, logging.Fields{"job", id})
	if e.damage != nil {
		return nil, nil, e.damage
	}
	e.calls[c] = struct{}{}
	return e, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		delete(e.calls, c)
		e.lastUsed = time.Now()
	}, nil
}

func (r *registry) list(owner string) []*entry {
	r.mu.Lock()
	defer r.mu.Unlock()
	var owned []*entry
	for _, e := range r.entries {
		if e.owner == owner && e.damage == nil {
			owned = append(owned, e)
		}
	}
	slices.SortFunc(owned, func(a, b *entry) int { return cmp.Or(a.created.Compare(b.created), cmp.Compare(a.id, b.id)) })
	return owned
}

func (r *registry) delete(ctx context.Context, id string) error {
	r.mu.Lock()
	e, err := r.find(callOf(ctx), id)
	if err == nil {
		delete(r.entries, id)
		for c := range e.calls {
			c.cancel(fault.New(fault.JobNotFound, "the job was deleted during this call"))
		}
	}
	r.mu.Unlock()
	if err != nil {
		return err
	}
	return r.erase(e, "job deleted")
}

// expire deletes the jobs that no call has named since the cutoff. Damaged ones stay for the operator.
func (r *registry) expire(cutoff time.Time) (expired int) {
	var idle []*entry
	r.mu.Lock()
	for id, e := range r.entries {
		if len(e.calls) == 0 && e.lastUsed.Before(cutoff) && e.damage == nil {
			delete(r.entries, id)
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

// erase ends a job that has left the map, or puts it back if its file will not go.
func (r *registry) erase(e *entry, event string) error {
	e.turn <- struct{}{}
	defer func() { <-e.turn }()
	if e.file != nil {
		if err := e.file.Remove(); err != nil {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.entries[e.id] = e
			return err
		}
	}
	r.budget.forget(e.id)
	r.config.Log.Info(event, "job", e.id)
	return nil
}
