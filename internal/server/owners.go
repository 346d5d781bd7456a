package server

import (
	"cmp"
	"maps"
	"slices"
)

// Reload reads the tokens and certificates again. If any file is bad, the old ones all stay in force.
func (s *Server) Reload() error {
	s.reloading.Lock()
	defer s.reloading.Unlock()
	next, err := loadAccess(&s.config, s.access.Load())
	if err != nil {
		s.config.Log.Error("reload failed; the old tokens and certificates stay in force", "error", err)
		return err
	}
	s.enforce(next)
	s.config.Log.Info("reloaded", "tokens", len(next.tokens), "unreachable_jobs", s.jobs.unreachable(next))
	return nil
}

// enforce moves the jobs before the callers, who find them under either name meanwhile.
func (s *Server) enforce(a *access) {
	s.budget.change(func() { s.budget.limits = a.memoryLimits(s.budget.capacity) })
	entries := s.jobs.bequeath(a.heirs)
	s.access.Store(a)
	for _, e := range entries {
		s.jobs.storeOwner(e)
	}
}

// bequeath gives each named tenant the jobs that its tokens made before they had the name.
func (r *registry) bequeath(heirs map[string]string) []*entry {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.heirs = heirs
	for e := range r.all {
		r.inherit(e)
	}
	return slices.Collect(maps.Values(r.entries))
}

func (r *registry) inherit(e *entry) {
	if heir, named := r.heirs[e.owner]; named {
		e.owner = heir
		r.budget.change(func() { e.claim.owner = heir })
	}
}

func (r *registry) owns(t *tenant, e *entry) bool {
	return e.owner == cmp.Or(r.heirs[t.owner], t.owner) || t.formerly != "" && e.owner == t.formerly
}

// storeOwner renames the file of a job that has changed hands. After a failure, the next reload or start tries again.
func (r *registry) storeOwner(e *entry) {
	if e.file == nil || e.damage != nil {
		return
	}
	e.onDisk.Lock()
	defer e.onDisk.Unlock()
	r.mu.Lock()
	owner, exists := e.owner, r.entries[e.id] == e
	r.mu.Unlock()
	if !exists || owner == e.file.Owner {
		return
	}
	if err := e.file.Rename(owner); err != nil {
		r.config.Log.Error("cannot store a job's new owner; keep its old token until a reload succeeds", "job", e.id, "error", err)
	}
}

// unreachable counts the jobs that no caller can name.
func (r *registry) unreachable(a *access) (count int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, e := range r.entries {
		if !a.admitsOwner(e.owner) {
			count++
		}
	}
	return count
}
