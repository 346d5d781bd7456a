package server

import "github.com/screend/screend/internal/job"

const (
	// bookkeeping is for a job's entry, its place in the maps, and its line in a list.
	bookkeeping = 4 * kibibyte
	// leastRoom is the store's when memory is short: it then writes a job whole, in batches.
	leastRoom = 2 * mebibyte
	// storeCopies is how often bbolt holds what it writes: encoded, in its pages, and in the mapped ones that they replace.
	storeCopies = 4
)

// needs is the memory of one job.
type needs struct {
	held   int64 // now
	full   int64 // at most, between calls
	step   int64 // the larger of a scan and the end of a pass
	commit int64 // more while a change is stored
	begun  bool  // it has received columns
}

func (n needs) peak() int64 { return max(n.held, n.full) + n.step + n.commit }

func needsOf(m job.Memory, stored bool) needs {
	n := needs{full: m.Job + bookkeeping, step: max(m.Scan, m.Finish)}
	if stored {
		n.commit = min(storeCopies*m.Job, leastRoom+storeCopies*m.Record)
	}
	return n
}

func (e *entry) needs(v *view) needs {
	described := int64(len(v.whole) + len(v.brief))
	if v.done() {
		return needs{held: described + bookkeeping}
	}
	n := needsOf(v.job.Memory(), e.file != nil)
	held, _ := v.job.Held()
	n.held, n.begun = held+described+bookkeeping, v.pass > 1 || v.columns > 0
	return n
}
