// Package server is the screend service: jobs behind gRPC, with limits, access
// control and stored state.
package server

import (
	"context"
	"math"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/experimental"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	localpb "github.com/screend/screend/gen/screend/local/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/server/private"
	"github.com/screend/screend/internal/wire"
)

const maxHeaderBytes = 16 * kibibyte

// Server answers the API from Listen until Serve returns.
type Server struct {
	pb.UnimplementedScreenServiceServer
	config  Config
	metrics *metrics
	jobs    *registry

	access    atomic.Pointer[access]
	reloading sync.Mutex

	plan   memoryPlan
	budget *budget
	shares *shares
	calls  atomic.Int64 // in flight

	stopping <-chan struct{}
	// working is the finishers' context, which outlasts every call.
	working   context.Context
	finishers sync.WaitGroup

	listener, metricsListener net.Listener
	metricsLocal              bool
	background                sync.WaitGroup
}

// Listen checks the configuration, loads any stored jobs and opens the sockets.
func Listen(config Config) (_ *Server, err error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	if err := config.checkPrivate(); err != nil {
		return nil, err
	}
	plan := planMemory(config.Limits)
	s := &Server{config: config, plan: plan, budget: newBudget(plan.work), shares: plan.shares(1)}
	s.metrics = newMetrics(s)
	allowed, err := loadAccess(&config, new(access))
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			s.close()
		}
	}()
	if s.listener, _, err = allowed.listen(config.Listen); err != nil {
		return nil, err
	}
	if config.MetricsListen != "" {
		if s.metricsListener, s.metricsLocal, err = allowed.listen(config.MetricsListen); err != nil {
			return nil, err
		}
	}
	if s.jobs, err = openRegistry(&s.config, s.budget); err != nil {
		return nil, err
	}
	s.enforce(allowed)
	return s, nil
}

// Address is where clients can connect, with the real port filled in.
func (s *Server) Address() string { return addressOf(s.listener) }

// Serve runs until ctx ends. Calls in flight then have Config.StopTimeout to finish, or until hurry ends.
func (s *Server) Serve(ctx, hurry context.Context) error {
	defer s.close()
	defer s.background.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	working, stopWork := context.WithCancelCause(context.Background())
	s.stopping, s.working = ctx.Done(), working

	rpc, status := grpc.NewServer(s.options()...), health.NewServer()
	rpc.RegisterService(asStreams(pb.ScreenService_ServiceDesc), s)
	if s.config.Private {
		rpc.RegisterService(asStreams(localpb.LocalService_ServiceDesc), private.New(s.admitWhole))
	}
	status.SetServingStatus(pb.ScreenService_ServiceDesc.ServiceName, grpc_health_v1.HealthCheckResponse_SERVING)
	grpc_health_v1.RegisterHealthServer(rpc, status)
	reflection.Register(rpc)

	if s.metricsListener != nil {
		s.config.Log.Info("serving metrics", "address", addressOf(s.metricsListener))
		defer s.serveMetrics(s.metricsListener, s.metricsLocal).Close()
	}
	s.background.Go(func() { s.expireJobs(ctx) })
	s.background.Go(func() {
		<-ctx.Done()
		s.config.Log.Info("stopping", "calls", s.calls.Load())
		status.Shutdown()
		grace, cancel := context.WithTimeout(hurry, s.config.StopTimeout)
		defer cancel()
		defer context.AfterFunc(grace, func() { stopWork(errStopping); rpc.Stop() })()
		rpc.GracefulStop()
		if s.jobs.dir == nil { // their work could not be kept
			stopWork(errStopping)
		}
		s.finishers.Wait()
	})
	s.config.Log.Info("serving", "address", s.Address(), "jobs", s.jobs.count(), "unreachable_jobs", s.jobs.unreachable(s.access.Load()),
		"max_memory", s.config.MaxMemory.String(), "tokens", s.config.TokenFile != "", "tls", s.config.TLSCert != "", "client_certificates", s.config.TLSClientCA != "", "state_dir", s.config.StateDir != "")
	if err := rpc.Serve(limitConnections(s.listener, s.plan.connections)); ctx.Err() == nil {
		return err
	}
	return nil
}

func (s *Server) options() []grpc.ServerOption {
	options := []grpc.ServerOption{
		s.interceptors(),
		grpc.InTapHandle(cancellable),
		grpc.WaitForHandlers(true),
		grpc.ForceServerCodecV2(wire.Codec{}),
		grpc.RPCDecompressor(grpc.NewGZIPDecompressor()), //nolint:staticcheck // a registered compressor would compress the replies too
		experimental.BufferPool(wire.Buffers),
		grpc.ReadBufferSize(s.plan.readBuffer),
		grpc.WriteBufferSize(writeBuffer),
		grpc.StaticStreamWindowSize(s.plan.window),
		grpc.StaticConnWindowSize(4 * largestWindow), // gRPC refills it on arrival, so it bounds no memory
		grpc.MaxRecvMsgSize(smallMessage),            // only health is read by gRPC itself
		grpc.MaxHeaderListSize(maxHeaderBytes),
		// Above --max-streams, so that the excess is refused with a reason and not left to queue.
		grpc.MaxConcurrentStreams(uint32(min(s.config.MaxStreams+16, math.MaxInt32))),
		grpc.ConnectionTimeout(10 * time.Second),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: time.Minute, Timeout: time.Minute, MaxConnectionIdle: 5 * time.Minute}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: 5 * time.Second, PermitWithoutStream: true}),
	}
	if s.config.TLSCert != "" {
		options = append(options, grpc.Creds(loggedHandshakes{credentials.NewTLS(s.currentTLS()), s.config.Log}))
	}
	return options
}

func (s *Server) expireJobs(ctx context.Context) {
	ticker := time.NewTicker(min(max(s.config.JobTimeout/4, time.Millisecond), time.Minute))
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			s.metrics.expired.Add(float64(s.jobs.expire(time.Now().Add(-s.config.JobTimeout))))
		case <-ctx.Done():
			return
		}
	}
}

func (s *Server) close() {
	for _, listener := range []net.Listener{s.listener, s.metricsListener} {
		if listener != nil {
			listener.Close()
		}
	}
	if s.jobs != nil {
		s.jobs.close()
	}
}
