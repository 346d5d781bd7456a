package server

import (
	"context"
	"crypto/rand"
	"strings"
	"time"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
)

// CreateJob starts a job and its first pass, or finds the one that the same request started.
func (s *Server) CreateJob(ctx context.Context, req *pb.CreateJobRequest) (*pb.CreateJobResponse, error) {
	if err := s.config.checkRequest(req); err != nil {
		return nil, err
	}
	e, err := s.jobs.create(ctx, req)
	if err != nil {
		return nil, err
	}
	return describe(ctx, e, new(pb.CreateJobResponse)), nil
}

func (r *registry) create(ctx context.Context, req *pb.CreateJobRequest) (*entry, error) {
	if _, err := job.Footprint(req); err != nil { // a wrong request should not be told to retry
		return nil, err
	}
	e := r.newEntry(strings.ToLower(rand.Text()), callOf(ctx).tenant.owner)
	e.created, e.origin, req.RequestId = time.Now(), originOf(req), ""
	if earlier, err := r.claimPlace(ctx, e); earlier != nil || err != nil {
		return earlier, err
	}
	defer r.settlePlace(e)
	if err := r.start(ctx, e, req); err != nil {
		return nil, err
	}
	r.config.Log.Info("job created", "job", e.id, "samples", len(req.Y))
	return e, nil
}

func (r *registry) start(ctx context.Context, e *entry, req *pb.CreateJobRequest) error {
	stored := e.file != nil
	fitted, err := r.budget.scopeOf(callOf(ctx).tenant.owner).fit(req, stored)
	if err != nil {
		return err
	}
	r.budget.enter(&e.claim, needsOf(fitted.Memory, stored))
	making, err := r.budget.begin(ctx, &e.claim, fitted.Finish)
	if err != nil {
		return err
	}
	defer making.end()
	j, err := fitted.Start()
	if err != nil {
		return err
	}
	return e.publish(ctx, j, making)
}

func (s scope) fit(req *pb.CreateJobRequest, stored bool) (*job.Fitted, error) {
	fitted, err := job.Fit(req, s.capacity, func(m job.Memory) int64 { return needsOf(m, stored).peak() })
	if err == nil && fitted.Cost() > s.capacity {
		return nil, s.tooLarge(fitted.Cost(), fitted.Advice())
	}
	return fitted, err
}

// claimPlace counts a job against the limits while it is made, unless an earlier one has its request id.
func (r *registry) claimPlace(ctx context.Context, e *entry) (earlier *entry, err error) {
	for {
		earlier, made, err := r.tryPlace(e, callOf(ctx).tenant.maxJobs)
		if made == nil {
			return earlier, err
		}
		select {
		case <-made:
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

// tryPlace gives a channel to wait on if the request is being served by another call.
func (r *registry) tryPlace(e *entry, tenantLimit int) (earlier *entry, made chan struct{}, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.inherit(e)
	owned, taken := 0, ""
	for other := range r.all {
		if other.owner != e.owner {
			continue
		}
		if owned++; e.origin.requestID == "" || other.origin.requestID != e.origin.requestID {
			continue
		}
		if made := r.making[other]; made != nil {
			return nil, made, nil
		}
		if other.origin == e.origin {
			other.lastUsed = time.Now()
			return other, nil, nil
		}
		taken = other.id // but tokens that joined one tenant may each have used the id
	}
	switch {
	case taken != "":
		return nil, nil, fault.New(fault.InvalidOption, "`request_id` %q belongs to job %s, which has other data or options; "+
			"choose another, or delete that job", e.origin.requestID, taken)
	case tenantLimit > 0 && owned >= tenantLimit:
		return nil, nil, fault.New(fault.ServerBusy, "your tenant holds its limit of %d jobs; delete finished ones, "+
			"or raise its max-jobs in the server's token file", tenantLimit)
	case len(r.entries)+len(r.making) >= r.config.MaxJobs:
		return nil, nil, fault.New(fault.ServerBusy, "the server holds its limit of %d jobs; delete finished ones, or raise its --max-jobs", r.config.MaxJobs)
	}
	if r.dir != nil {
		e.file = r.dir.File(e.id, e.owner)
		e.file.Created = e.created
	}
	r.making[e] = make(chan struct{})
	return nil, nil, nil
}

// settlePlace enters a job that was made, or gives back what a failed one took.
func (r *registry) settlePlace(e *entry) {
	r.mu.Lock()
	close(r.making[e])
	delete(r.making, e)
	if e.current() == nil {
		r.mu.Unlock()
		r.budget.forget(&e.claim)
		return
	}
	r.entries[e.id] = e
	r.mu.Unlock()
	r.storeOwner(e) // its token may have been named meanwhile
}
