package server

import (
	"context"
	"sync/atomic"
	"time"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/server/store"
)

// entry is a job's place in the server. Readers take the current Job without a
// lock; writers take turns, and store the next Job before they publish it.
type entry struct {
	id, owner string
	created   time.Time
	file      *store.File // nil without a state directory
	damage    error       // why a stored job could not be loaded; current is then nil
	budget    *budget

	current atomic.Pointer[job.Job]
	turn    chan struct{}

	// Guarded by the registry's lock.
	calls    map[*call]struct{}
	lastUsed time.Time
}

// needsOf adds to a job's own figures the cost of storing it: the encoded records,
// bbolt's pages, and the mapped pages that they replace.
func needsOf(m job.Memory, stored bool) needs {
	const bookkeeping = 4 * kibibyte
	n := needs{rest: m.Job + bookkeeping, step: max(m.Scan, m.Finish)}
	if stored {
		n.commit = 3 * m.Job
	}
	return n
}

func (e *entry) needs(j *job.Job) needs { return needsOf(j.Memory(), e.file != nil) }

// lock waits for the turn to write.
func (e *entry) lock(ctx context.Context) (unlock func(), err error) {
	select {
	case e.turn <- struct{}{}:
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	if ctx.Err() != nil { // the job may have been deleted meanwhile
		<-e.turn
		return nil, context.Cause(ctx)
	}
	return func() { <-e.turn }, nil
}

// publish makes next the current Job once it is stored. The caller has the turn.
func (e *entry) publish(ctx context.Context, next *job.Job) error {
	before := e.current.Load()
	if next == before {
		return nil
	}
	if e.file != nil {
		release, err := e.budget.takeCommit(ctx, e.id)
		if err != nil {
			return err
		}
		defer release()
		save := e.file.Save
		if next.Done() {
			save = e.file.Compact
		}
		if err := save(changes(before, next)); err != nil {
			return err
		}
	}
	e.current.Store(next)
	e.budget.set(e.id, e.needs(next))
	return nil
}

func changes(before, next *job.Job) store.Changes {
	return func(all bool) (map[string][]byte, []string) {
		if all {
			return next.Changes(nil)
		}
		return next.Changes(before)
	}
}

func (e *entry) describe() *pb.Job {
	description := e.current.Load().Describe()
	description.Id, description.CreatedUnix = e.id, e.created.Unix()
	return description
}

// inPass gives the current Job if it is taking columns for that pass.
func (e *entry) inPass(pass int32) (*job.Job, error) {
	j := e.current.Load()
	switch {
	case pass < 1:
		return nil, errNoPass
	case j.Done():
		return nil, fault.New(fault.WrongPass, "the job is done and takes no more columns; GetJob has its result")
	case int(pass) != j.Pass():
		return nil, fault.New(fault.WrongPass, "the call is for pass %d, but the job is in pass %d; GetJob says what that pass lacks", pass, j.Pass())
	}
	return j, nil
}

var errNoPass = fault.New(fault.WrongPass, "the call names no pass; set pass in its first message, counting from 1")
