package server

import (
	"crypto/tls"
	"log/slog"
	"net"
	"net/http"
	"time"

	grpcprom "github.com/grpc-ecosystem/go-grpc-middleware/providers/prometheus"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/net/netutil"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/wire"
)

type metrics struct {
	registry                        *prometheus.Registry
	calls                           *grpcprom.ServerMetrics
	errors                          *prometheus.CounterVec
	receivedBytes, columns, expired prometheus.Counter
}

func newMetrics(s *Server) *metrics {
	m := &metrics{registry: prometheus.NewRegistry(), calls: grpcprom.NewServerMetrics(grpcprom.WithServerHandlingTimeHistogram())}
	m.registry.MustRegister(m.calls, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(m.registry)
	counter := func(name, help string) prometheus.Counter {
		return add.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	gauge := func(name, help string, value func() int64) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(value()) })
	}
	m.errors = add.NewCounterVec(prometheus.CounterOpts{Name: "screend_errors_total", Help: "Failed calls, by reason."}, []string{"reason"})
	for reason := range pb.Reason_name { // an alert on a rate would miss a series' first error
		m.errors.WithLabelValues(wire.ReasonName(pb.Reason(reason)))
	}
	m.receivedBytes = counter("screend_received_bytes_total", "Bytes of requests read.")
	m.columns = counter("screend_columns_total", "Columns acknowledged, in all passes.")
	m.expired = counter("screend_expired_jobs_total", "Jobs deleted for being idle.")
	gauge("screend_jobs", "Jobs held, finished and damaged ones included.", func() int64 { return int64(s.jobs.count()) })
	gauge("screend_streams", "Calls in flight.", s.calls.Load)
	gauge("screend_memory_reserved_bytes", "Memory set aside for jobs and their calls.", s.budget.reserved)
	gauge("screend_memory_budget_bytes", "The most that can be set aside.", func() int64 { return s.budget.capacity })
	return m
}

// serveMetrics is open on loopback, and beyond it has the API's own TLS and tokens.
func (s *Server) serveMetrics(listener net.Listener, local bool) *http.Server {
	const maxScrapers, scrapeTime = 16, 30 * time.Second
	listener = netutil.LimitListener(listener, maxScrapers)
	if !local && s.config.TLSCert != "" {
		listener = tls.NewListener(listener, s.currentTLS())
	}
	page := promhttp.HandlerFor(s.metrics.registry, promhttp.HandlerOpts{})
	routes := http.NewServeMux()
	routes.HandleFunc("GET /metrics", func(w http.ResponseWriter, r *http.Request) {
		if !local && s.config.TokenFile != "" {
			if _, err := s.access.Load().tenantOfToken(r.Header.Values("Authorization")); err != nil {
				http.Error(w, err.Error(), http.StatusUnauthorized)
				return
			}
		}
		page.ServeHTTP(w, r)
	})
	web := &http.Server{
		Handler: routes, ReadTimeout: scrapeTime, WriteTimeout: scrapeTime, MaxHeaderBytes: maxHeaderBytes,
		ErrorLog: slog.NewLogLogger(s.config.Log.Handler(), slog.LevelWarn),
	}
	s.background.Go(func() { _ = web.Serve(listener) }) // it returns only once closed
	return web
}
