package server

import (
	"fmt"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/server/store"
)

// openRegistry loads the state directory, if there is one. A damaged job is
// entered with its error, and does not keep the others from running.
func openRegistry(config *Config, budget *budget) (r *registry, err error) {
	r = &registry{config: config, budget: budget, entries: map[string]*entry{}, making: map[*entry]chan struct{}{}}
	if config.StateDir == "" {
		return r, nil
	}
	if r.dir, err = store.Open(config.StateDir); err != nil {
		return nil, err
	}
	if err := r.restoreAll(); err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

func (r *registry) restoreAll() error {
	files, err := r.dir.Files()
	if err != nil {
		return err
	}
	for _, file := range files {
		e := r.newEntry(file.ID, file.Owner)
		e.file, r.entries[e.id] = file, e
		if e.damage = e.load(); e.damage != nil {
			r.config.Log.Error("damaged job", "job", e.id, "error", e.damage)
			continue
		}
		r.budget.enter(&e.claim, e.needs(e.view))
		if n := e.claim.needs; max(r.budget.reserved(), n.full+n.step+n.commit) > r.budget.capacity {
			return fmt.Errorf("the %d jobs in %q do not fit in --max-memory %v; raise it, or move some of their files away",
				len(files), r.config.StateDir, r.config.MaxMemory)
		}
	}
	return nil
}

func (e *entry) load() (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = fault.New(fault.StorageDamaged, "the job's records do not fit together (%v); delete the job and run it again", problem)
		}
	}()
	records, err := e.file.Load()
	if err != nil {
		return err
	}
	origin := takeOrigin(records)
	j, err := job.Restore(records)
	if err != nil {
		return err
	}
	e.created, e.origin = e.file.Created, origin
	e.view, err = e.newView(j)
	return err
}

func (r *registry) close() {
	if r.dir != nil {
		r.dir.Close()
	}
}
