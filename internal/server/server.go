// Package server is the screend service: jobs behind gRPC, with limits, access
// control and stored state.
package server

import (
	"context"
	"math"
	"net"
	"sync"
	"time"

	"golang.org/x/net/netutil"
	"golang.org/x/sync/semaphore"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/experimental"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/wire"
)

const maxHeaderBytes = 16 * kibibyte

// Server answers the API from Listen until Serve returns.
type Server struct {
	pb.UnimplementedScreenServiceServer
	config  Config
	access  access
	metrics *metrics
	jobs    *registry

	plan              memoryPlan
	budget            *budget
	messages, decoded *semaphore.Weighted
	slots             chan struct{} // one for each call in flight

	listener, metricsListener net.Listener
	metricsLocal              bool
	background                sync.WaitGroup
}

// Listen checks the configuration, loads any stored jobs and opens the sockets.
func Listen(config Config) (_ *Server, err error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	plan := planMemory(config.Limits)
	s := &Server{
		config: config, plan: plan, budget: newBudget(plan.work), slots: make(chan struct{}, config.MaxStreams),
		messages: semaphore.NewWeighted(plan.messages), decoded: semaphore.NewWeighted(plan.decoded),
	}
	s.metrics = newMetrics(s)
	if s.access, err = loadAccess(&config); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			s.close()
		}
	}()
	if s.listener, _, err = s.access.listen(config.Listen); err != nil {
		return nil, err
	}
	if config.MetricsListen != "" {
		if s.metricsListener, s.metricsLocal, err = s.access.listen(config.MetricsListen); err != nil {
			return nil, err
		}
	}
	if s.jobs, err = openRegistry(&s.config, s.budget); err != nil {
		return nil, err
	}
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

	rpc, status := grpc.NewServer(s.options()...), health.NewServer()
	rpc.RegisterService(asStreams(pb.ScreenService_ServiceDesc), s)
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
		s.config.Log.Info("stopping", "calls", len(s.slots))
		status.Shutdown()
		grace, cancel := context.WithTimeout(hurry, s.config.StopTimeout)
		defer cancel()
		defer context.AfterFunc(grace, rpc.Stop)()
		rpc.GracefulStop()
	})
	s.config.Log.Info("serving", "address", s.Address(), "jobs", s.jobs.count(), "max_memory", s.config.MaxMemory.String(),
		"tokens", s.config.TokenFile != "", "tls", s.config.TLSCert != "", "client_certificates", s.config.TLSClientCA != "", "state_dir", s.config.StateDir != "")
	if err := rpc.Serve(netutil.LimitListener(s.listener, s.plan.connections)); ctx.Err() == nil {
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
	if s.access.tls != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(s.access.tls)))
	}
	return options
}

func (s *Server) maxMessage() Size { return min(s.config.MaxMessageSize, Size(s.plan.messages)) }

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
