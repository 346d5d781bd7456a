package server

import (
	"context"

	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/wire"
)

// view is a job between two changes. It is encoded once, and all replies share those bytes.
type view struct {
	job     *job.Job // nil once done, as the encoding then has all that is left
	pass    int32
	columns int64
	// Each is a reply whose field 1 is the job.
	whole, brief []byte
	readers      *readers
}

// readers are the replies under way from one view, under the entry's lock. They keep
// its encoding alive, so that is charged apart once the job has moved on.
type readers struct {
	count     int
	bytes     int64
	retired   bool
	lingering *step
}

func (e *entry) newView(j *job.Job) (*view, error) {
	d := j.Describe()
	d.Id, d.CreatedUnix, d.Release = e.id, e.created.Unix(), wire.Release
	whole, err := proto.Marshal(&pb.GetJobResponse{Job: d})
	if err != nil {
		return nil, err
	}
	v := &view{pass: d.Pass, columns: d.ColumnsReceived, whole: whole, readers: &readers{bytes: int64(len(whole))}}
	if !j.Done() {
		v.job = j
	}
	d.Received, d.Missing, d.Result = nil, nil, nil
	if len(d.Options.GetContrast()) > 0 {
		d.Options = wire.ShallowCopy(d.Options)
		d.Options.Contrast = nil
	}
	v.brief, err = proto.Marshal(&pb.GetJobResponse{Job: d})
	return v, err
}

func (v *view) done() bool { return v.job == nil }

// ended takes 0 for the last pass.
func (v *view) ended(pass int32) bool {
	return pass >= 1 && pass < v.pass || v.done() && pass <= v.pass
}

// describe fills a reply whose field 1 is the job. The bytes are borrowed until the call ends.
func describe[Reply proto.Message](ctx context.Context, e *entry, reply Reply) Reply {
	e.mu.Lock()
	defer e.mu.Unlock()
	reply.ProtoReflect().SetUnknown(e.view.whole)
	r := e.view.readers
	r.count++
	e.charge(r)
	callOf(ctx).onRelease(func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		r.count--
		e.charge(r)
	})
	return reply
}

// retire notes that the job no longer pays for a view, which may be nil.
func (e *entry) retire(v *view) {
	if v != nil {
		e.mu.Lock()
		defer e.mu.Unlock()
		v.readers.retired = true
		e.charge(v.readers)
	}
}

func (e *entry) charge(r *readers) {
	switch lingers := r.retired && r.count > 0; {
	case lingers && r.lingering == nil:
		r.lingering = e.budget.overdraw(&e.claim, r.bytes)
	case !lingers && r.lingering != nil:
		r.lingering.end()
		r.lingering = nil
	}
}
