package server

import (
	"context"
	"fmt"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/server/store"
)

// openRegistry loads the state directory, if there is one. A damaged job is
// entered with its error, and does not keep the others from running.
func openRegistry(config *Config, budget *budget) (r *registry, err error) {
	r = &registry{config: config, budget: budget, entries: map[string]*entry{}}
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
		j, damage := load(file)
		e := r.newEntry(file.ID, file.Owner, file.Created)
		e.file, e.damage, r.entries[e.id] = file, damage, e
		if damage != nil {
			r.config.Log.Error("damaged job", "job", e.id, "error", damage)
			continue
		}
		if r.budget.admit(context.Background(), e.id, e.needs(j)) != nil {
			return fmt.Errorf("the %d jobs in %q do not fit in --max-memory %v; raise it, or move some of their files away",
				len(files), r.config.StateDir, r.config.MaxMemory)
		}
		e.current.Store(j)
	}
	return nil
}

func load(file *store.File) (j *job.Job, err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = fault.New(fault.StorageDamaged, "the job's records do not fit together (%v); delete the job and run it again", problem)
		}
	}()
	records, err := file.Load()
	if err != nil {
		return nil, err
	}
	return job.Restore(records)
}

func (r *registry) close() {
	if r.dir != nil {
		r.dir.Close()
	}
}
