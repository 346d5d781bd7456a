package server

import (
	"context"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/stream"
)

// delivery is a call that brings a pass some columns, as blocks or as a summary.
type delivery struct {
	server *Server
	entry  *entry
	pass   int32
	end    func()
}

// beginDelivery finds the job and reserves the memory of one scan, until end is called.
func (s *Server) beginDelivery(ctx context.Context, id string, pass int32) (*delivery, error) {
	e, done, err := s.jobs.use(ctx, id)
	if err != nil {
		return nil, err
	}
	var release func()
	j, err := e.inPass(pass)
	if err == nil {
		release, err = s.budget.takeStep(ctx, j.Memory().Scan)
	}
	if err != nil {
		done()
		return nil, err
	}
	return &delivery{server: s, entry: e, pass: pass, end: func() { release(); done() }}, nil
}

// checkSame lets a later message repeat the job and pass, or leave them out.
func (d *delivery) checkSame(id string, pass int32) error {
	if id != "" && id != d.entry.id || pass != 0 && pass != d.pass {
		return fault.New(fault.InvalidBlock, "a message names another job or pass than the call's first; use one call for each")
	}
	return nil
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
