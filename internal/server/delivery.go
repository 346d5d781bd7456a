package server

import (
	"cmp"
	"context"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/stream"
)

// addressed is a message of Push or PushSummary.
type addressed interface {
	GetJobId() string
	GetPass() int32
	GetSampleKey() string
}

// delivery is a call that brings columns to a pass, as blocks or as a summary.
type delivery struct {
	server *Server
	entry  *entry
	pass   int32
	memory *step
	// jobKey is the job's sample key when the call began, and sampleKey the one that the call stated, if any.
	jobKey, sampleKey string
}

// deliver opens a call by its first message, has read make a summary of all of them, and makes that count.
func deliver[Request addressed](ctx context.Context, s *Server, receive func() (Request, error),
	read func(j *job.Job, next func() (Request, error)) (*stream.Summary, error),
) (added, received int64, err error) {
	first, err := receive()
	if err != nil {
		return 0, 0, err
	}
	e, done, err := s.jobs.use(ctx, first.GetJobId())
	if err != nil {
		return 0, 0, err
	}
	defer done()
	d := &delivery{server: s, entry: e, pass: first.GetPass()}
	j, err := e.inPass(d.pass)
	if err != nil {
		return 0, 0, err
	}
	if d.memory, err = s.budget.begin(ctx, &e.claim, j.Query().ScanBytes()); err != nil {
		return 0, 0, err
	}
	defer d.memory.end()
	if j, err = e.inPass(d.pass); err != nil { // as it stands after any wait
		return 0, 0, err
	}
	d.jobKey = j.SampleKey()
	unread := []Request{first}
	summary, err := read(j, func() (req Request, err error) {
		if len(unread) > 0 {
			req, unread = unread[0], nil
		} else if req, err = receive(); err != nil {
			return req, err
		}
		return req, d.check(req)
	})
	if err != nil {
		return 0, 0, err
	}
	return d.commit(ctx, summary)
}

// check lets a message repeat the job and pass, or leave them out. It refuses a wrong sample key before its columns are scanned.
func (d *delivery) check(req addressed) error {
	id, pass, key := req.GetJobId(), req.GetPass(), req.GetSampleKey()
	switch {
	case id != "" && id != d.entry.id || pass != 0 && pass != d.pass:
		return fault.New(fault.InvalidBlock, "a message names another job or pass than the call's first; use one call for each")
	case key == "":
		return nil
	case key != cmp.Or(d.jobKey, d.sampleKey, key):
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
	if err := d.entry.publish(ctx, next, d.memory); err != nil {
		return 0, 0, err
	}
	if next != j {
		added = summary.Columns()
	}
	d.server.metrics.columns.Add(float64(added))
	return added, d.entry.current().columns, nil
}
