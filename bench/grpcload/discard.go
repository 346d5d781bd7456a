package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/experimental"
	"google.golang.org/grpc/mem"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/wire"
)

// discard serves just enough of the API for a client to run a job against it.
func discard(listen string) error {
	address, err := wire.ParseAddress(listen)
	if err != nil {
		return err
	}
	listener, err := net.Listen(address.Network, address.Place)
	if err != nil {
		return err
	}
	const window, socketBuffer = 16 << 20, 512 << 10
	server := grpc.NewServer(
		grpc.ForceServerCodecV2(copyOnce{}), experimental.BufferPool(wire.Buffers), grpc.MaxRecvMsgSize(math.MaxInt32),
		grpc.StaticStreamWindowSize(window), grpc.StaticConnWindowSize(window),
		grpc.ReadBufferSize(socketBuffer), grpc.WriteBufferSize(socketBuffer))
	pb.RegisterScreenServiceServer(server, sink{})
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		server.Stop()
	}()
	if address.Network == "tcp" {
		listen = listener.Addr().String()
	}
	fmt.Println("listening on", listen)
	return server.Serve(listener)
}

// copyOnce joins a push's frames in a reused buffer, the least that any use of them needs.
type copyOnce struct{ wire.Codec }

func (c copyOnce) Unmarshal(data mem.BufferSlice, v any) error {
	buffer, isPush := v.(*[]byte)
	if !isPush {
		return c.Codec.Unmarshal(data, v)
	}
	if data.Len() > len(*buffer) {
		*buffer = make([]byte, data.Len())
	}
	data.CopyTo(*buffer)
	return nil
}

type sink struct {
	pb.UnimplementedScreenServiceServer
}

func (sink) Push(rpc pb.ScreenService_PushServer) error {
	var buffer []byte
	for {
		if err := rpc.RecvMsg(&buffer); errors.Is(err, io.EOF) {
			return rpc.SendAndClose(&pb.PushResponse{})
		} else if err != nil {
			return err
		}
	}
}

func (sink) CreateJob(_ context.Context, req *pb.CreateJobRequest) (*pb.CreateJobResponse, error) {
	return &pb.CreateJobResponse{Job: &pb.Job{Id: "discard", Pass: 1, Samples: int32(len(req.Y)), Options: req.Options}}, nil
}

func (sink) GetJob(context.Context, *pb.GetJobRequest) (*pb.GetJobResponse, error) {
	return &pb.GetJobResponse{Job: &pb.Job{Id: "discard", Pass: 1}}, nil
}

func (sink) FinishPass(_ context.Context, req *pb.FinishPassRequest) (*pb.FinishPassResponse, error) {
	return &pb.FinishPassResponse{Job: &pb.Job{Id: "discard", Pass: 1, Done: true, Result: &pb.Result{P: req.Columns}}}, nil
}

func (sink) DeleteJob(context.Context, *pb.DeleteJobRequest) (*pb.DeleteJobResponse, error) {
	return &pb.DeleteJobResponse{}, nil
}
