package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"runtime/debug"
	"slices"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/recovery"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/selector"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

// interceptors wrap every call but health. Logs and metrics come before the checks, so refusals are counted.
func (s *Server) interceptors() grpc.ServerOption {
	logger := logging.LoggerFunc(func(ctx context.Context, level logging.Level, message string, fields ...any) {
		s.config.Log.Log(ctx, slog.Level(level), message, fields...)
	})
	chain := []grpc.StreamServerInterceptor{
		s.openCall,
		logging.StreamServerInterceptor(logger, logging.WithLogOnEvents(logging.FinishCall), logging.WithLevels(levelOf),
			logging.WithDisableLoggingFields("protocol", logging.ComponentFieldKey, logging.MethodTypeFieldKey)),
		s.metrics.calls.StreamServerInterceptor(),
		s.reportError,
		recovery.StreamServerInterceptor(recovery.WithRecoveryHandler(s.recovered)),
		s.admit,
	}
	notHealth := selector.MatchFunc(func(_ context.Context, call interceptors.CallMeta) bool {
		return call.Service != grpc_health_v1.Health_ServiceDesc.ServiceName
	})
	for i := range chain {
		chain[i] = selector.StreamServerInterceptor(chain[i], notHealth)
	}
	return grpc.ChainStreamInterceptor(chain...)
}

// asStreams registers unary methods as streams, which are the same on the wire.
// gRPC would otherwise read and decode their requests before any check had run.
func asStreams(service grpc.ServiceDesc) *grpc.ServiceDesc {
	service.Streams = slices.Clone(service.Streams)
	for _, method := range service.Methods {
		handler := func(implementation any, stream grpc.ServerStream) error {
			reply, err := method.Handler(implementation, stream.Context(), func(m any) error { return receiveOnly(stream, m) }, nil)
			if err != nil {
				return err
			}
			return stream.SendMsg(reply)
		}
		service.Streams = append(service.Streams, grpc.StreamDesc{StreamName: method.MethodName, Handler: handler, ClientStreams: true})
	}
	service.Methods = nil
	return &service
}

// receiveOnly reads the one request of a unary call, and the call's end.
func receiveOnly(stream grpc.ServerStream, m any) error {
	if err := stream.RecvMsg(m); err != nil {
		return err
	}
	c := callOf(stream.Context())
	c.watch()
	defer c.watchdog.Stop()
	switch _, err := c.reader.Next(); {
	case err == nil:
		return fault.New(fault.InvalidOption, "this call takes one message, and got more")
	case errors.Is(err, io.EOF):
		return nil
	default:
		return err
	}
}

type control struct {
	transport context.Context
	cancel    context.CancelCauseFunc
}

// cancellable gives each call a context of which the transport itself takes heed.
func cancellable(transport context.Context, _ *tap.Info) (context.Context, error) {
	ctx, cancel := context.WithCancelCause(transport)
	return context.WithValue(ctx, controlKey{}, control{transport, cancel}), nil
}

func (s *Server) openCall(service any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, next grpc.StreamHandler) error {
	c, err := s.newCall(stream)
	if err != nil {
		return err
	}
	connectionOf(c.ctx).count(1)
	defer connectionOf(c.ctx).count(-1)
	defer func() { c.release() }()
	return next(service, c)
}

// admit checks who is calling, and that there is room for another call.
func (s *Server) admit(service any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, next grpc.StreamHandler) (err error) {
	c := callOf(stream.Context())
	c.access = s.access.Load()
	if c.tenant, err = c.access.tenantOfCall(c.ctx); err != nil {
		return err
	}
	leave, err := c.takePlace(calls)
	if err != nil {
		return err
	}
	defer leave()
	s.calls.Add(1)
	defer s.calls.Add(-1)
	return next(service, stream)
}

// reportError is the one place where errors become statuses.
func (s *Server) reportError(service any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, next grpc.StreamHandler) error {
	err := next(service, stream)
	if err == nil {
		return nil
	}
	c := callOf(stream.Context())
	_, fromTransport := status.FromError(err)
	switch cause := context.Cause(c.ctx); {
	case fault.ReasonOf(cause) != pb.Reason_REASON_UNSPECIFIED:
		err = cause
	case cause != nil:
		return status.FromContextError(cause).Err()
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		err = fault.New(fault.InvalidBlock, "the call ended before its request was complete")
	case fromTransport:
		return err
	}
	reason := wire.ReasonName(fault.ReasonOf(err))
	s.metrics.errors.WithLabelValues(reason).Inc()
	logging.AddFields(stream.Context(), logging.Fields{"reason", reason})
	c.drain()
	stream.SetTrailer(metadata.Pairs(wire.ReasonTrailer, reason))
	return wire.Status(err).Err()
}

func (s *Server) recovered(problem any) error {
	s.config.Log.Error("panic", "problem", fmt.Sprint(problem), "stack", string(debug.Stack()))
	return fmt.Errorf("a fault in the server, which its log describes: %v", problem)
}

func levelOf(code codes.Code) logging.Level {
	switch code {
	case codes.OK:
		return logging.LevelDebug
	case codes.Internal, codes.Unknown, codes.DataLoss, codes.Unavailable:
		return logging.LevelError
	case codes.ResourceExhausted, codes.Unauthenticated:
		return logging.LevelWarn
	default:
		return logging.LevelInfo
	}
}
