package server

import (
	"cmp"
	"context"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/stream"
)

// delivery is a call that takes part in a pass: it brings columns, as blocks or as a summary, or fetches the query.
type delivery struct {
	server *Server
	entry  *entry
	pass   int32
	end    func()
	// sampleKey is the one that the call stated, if any.
	sampleKey string
}

// beginDelivery finds the job and reserves the memory of one scan, until end is called.
// The Job is as it stands after any wait for that memory.
func (s *Server) beginDelivery(ctx context.Context, id string, pass int32) (*delivery, *job.Job, error) {
	e, done, err := s.jobs.use(ctx, id)
	if err != nil {
		return nil, nil, err
	}
	d := &delivery{server: s, entry: e, pass: pass, end: done}
	j, err := d.reserve(ctx)
	if err != nil {
		d.end()
		return nil, nil, err
	}
	return d, j, nil
}

func (d *delivery) reserve(ctx context.Context) (*job.Job, error) {
	j, err := d.entry.inPass(d.pass)
	if err != nil {
		return nil, err
	}
	release, err := d.server.budget.takeStep(ctx, j.Memory().Scan)
	if err != nil {
		return nil, err
	}
	done := d.end
	d.end = func() { release(); done() }
	return d.entry.inPass(d.pass)
}

// checkSame lets a later message repeat the job and pass, or leave them out.
func (d *delivery) checkSame(id string, pass int32) error {
	if id != "" && id != d.entry.id || pass != 0 && pass != d.pass {
		return fault.New(fault.InvalidBlock, "a message names another job or pass than the call's first; use one call for each")
	}
	return nil
}

// stateKey notes a message's sample key, and refuses a wrong one before its columns are scanned.
func (d *delivery) stateKey(key, jobKey string) error {
	if key == "" {
		return nil
	}
	if key != cmp.Or(jobKey, d.sampleKey, key) {
		return job.ErrOtherSamples
	}
	d.sampleKey = key
	return beyond("max-name-length", d.server.config.MaxNameLength, len(key), "bytes in the sample key")
}

// commit makes the columns count.
func (d *delivery) commit(ctx context.Context, summary *stream.Summary) (added, received int64, err error) {
	unlock, err := d.entry.lock(ctx)
	if err != nil {
		return 0, 0, err
	}
	defer unlock()
	j, err := d.entry.inPass(d.pass)
	if err != nil {
		return 0, 0, err
	}
	// Another push may have given the job its key since this one began.
	if j, err = j.WithSampleKey(d.sampleKey); err != nil {
		return 0, 0, err
	}
	next, err := j.With(summary)
	if err != nil {
		return 0, 0, err
	}
	if err := d.entry.publish(ctx, next); err != nil {
		return 0, 0, err
	}
	if next != j {
		added = summary.Columns()
	}
	d.server.metrics.columns.Add(float64(added))
	return added, next.Describe().ColumnsReceived, nil
}
