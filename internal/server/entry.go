package server

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/server/store"
)

// entry is a job's place in the server. Readers take the current view and never
// wait for a writer; writers take turns, and store the next Job before they publish it.
type entry struct {
	id      string
	created time.Time
	origin  origin
	file    *store.File // nil without a state directory
	damage  error       // why a stored job could not be loaded; it then has no view
	budget  *budget
	claim   claim
	turn    chan struct{}
	// onDisk is held for each use of the file, so that a rename need not wait for the turn.
	onDisk sync.Mutex

	mu        sync.Mutex
	view      *view
	finishing *finishing // the end of a pass, if one is under way
	verdict   *verdict
	passEnded chan struct{} // closed when a pass ends, or proves unable to

	// Guarded by the registry's lock.
	owner    string
	users    map[*user]struct{}
	lastUsed time.Time
}

func (e *entry) current() *view {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.view
}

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

// publish makes next the current Job once it is stored, and ends the step that made it. The caller has the turn.
func (e *entry) publish(ctx context.Context, next *job.Job, made *step) error {
	before := e.current()
	if before != nil && next == before.job {
		return nil
	}
	v, err := e.newView(next)
	if err != nil {
		return err
	}
	after := e.needs(v)
	if e.file != nil {
		if err := e.save(ctx, before, next, made, after); err != nil {
			return err
		}
	}
	e.mu.Lock()
	e.view, e.verdict = v, nil
	e.mu.Unlock()
	e.retire(before)
	made.settle(after)
	return nil
}

func (e *entry) save(ctx context.Context, before *view, next *job.Job, made *step, after needs) error {
	worst := storeCopies * max(e.claim.held, after.held) // only the holder of the turn changes the claim's needs
	spare, err := made.store(ctx, worst)
	if err != nil {
		return err
	}
	room := leastRoom + spare
	if spare == worst {
		room = math.MaxInt64
	}
	changes := func(all bool) (store.Records, []string) {
		if !all {
			return next.Changes(before.job)
		}
		put, _ := next.Changes(nil)
		e.origin.addTo(put)
		return put, nil
	}
	e.onDisk.Lock()
	defer e.onDisk.Unlock()
	if next.Done() {
		return e.file.Compact(changes, room)
	}
	return e.file.Save(changes, room)
}

// inPass gives the current Job if it is taking columns for that pass.
func (e *entry) inPass(pass int32) (*job.Job, error) {
	switch v := e.current(); {
	case pass < 1:
		return nil, errNoPass
	case v.done():
		return nil, fault.New(fault.WrongPass, "the job is done and takes no more columns; GetJob has its result")
	case pass != v.pass:
		return nil, fault.New(fault.WrongPass, "the call is for pass %d, but the job is in pass %d; GetJob says what that pass lacks", pass, v.pass)
	default:
		return v.job, nil
	}
}

var errNoPass = fault.New(fault.WrongPass, "the call names no pass; set pass in its first message, counting from 1")
