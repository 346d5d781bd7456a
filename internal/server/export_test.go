package server

import (
	"context"

	dto "github.com/prometheus/client_model/go"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/stream"
)

func (s *Server) CallsOnJobs() (calls int) {
	s.jobs.mu.Lock()
	defer s.jobs.mu.Unlock()
	for _, e := range s.jobs.entries {
		calls += len(e.users)
	}
	return calls
}

func (s *Server) ReceivedBytes() float64 {
	var m dto.Metric
	_ = s.metrics.receivedBytes.Write(&m)
	return m.GetCounter().GetValue()
}

func (s *Server) Calls() int64 { return s.calls.Load() }

func (s *Server) Reserved() int64 { return s.budget.reserved() }

func (s *Server) Capacity() int64 { return s.budget.capacity }

func (s *Server) MetricsAddress() string { return addressOf(s.metricsListener) }

func (s *Server) LockJob(id string) (unlock func()) {
	s.jobs.mu.Lock()
	defer s.jobs.mu.Unlock()
	unlock, _ = s.jobs.entries[id].lock(context.Background())
	return unlock
}

func (s *Server) ScanBlock(scan *stream.Scan, b *block.Block) error { return s.scanBlock(scan, b) }

// TreatMetricsAsExposed spares the tests from listening beyond loopback.
func (s *Server) TreatMetricsAsExposed() { s.metricsLocal = false }

func (s *Server) WaitsAreFull() bool {
	if s.shares[waits].TryAcquire(1) {
		s.shares[waits].Release(1)
		return false
	}
	return true
}
