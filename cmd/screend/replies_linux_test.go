//go:build !race

package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/server/servertest"
)

func startWithin(t *testing.T, mebibytes float64, args ...string) *process {
	server := start(t, append(args, "--max-memory", fmt.Sprint(mebibytes, "MiB"))...)
	t.Cleanup(func() {
		peak := server.mebibytes(t, "VmHWM")
		if t.Logf("the peak was %.0f of %.0f MiB", peak, mebibytes); peak > mebibytes {
			t.Fail()
		}
	})
	return server
}

// readSlowly has the server begin all replies before any is read. It gives the size of each, or 0 if it was refused.
func readSlowly(t *testing.T, server *process, calls int, method string, req proto.Message) (sizes []int) {
	api, begun := servertest.Dial(t, server.address, servertest.SmallWindow), make([]grpc.ClientStream, calls)
	var callers sync.WaitGroup
	for i := range begun {
		callers.Go(func() { begun[i] = api.AskOnly(t, method, req) })
	}
	callers.Wait()
	for _, call := range begun {
		size := 0
		for reply := new(emptypb.Empty); ; size += proto.Size(reply) {
			if err := call.RecvMsg(reply); errors.Is(err, io.EOF) {
				break
			} else if err != nil && !strings.Contains(err.Error(), "taken by other calls") {
				t.Fatal(err)
			} else if err != nil {
				break
			}
		}
		sizes = append(sizes, size)
	}
	return sizes
}

func TestManyRepliesOfManyRangesFit(t *testing.T) {
	server, p := startWithin(t, 128), servertest.NewProblem(1, 30, 1<<16, 1).Scattered()
	id := server.Create(t, p)
	_, err := server.Send(t.Context(), id, 1, p.Blocks...)
	must(t, err)
	if sizes := readSlowly(t, server, 200, pb.ScreenService_GetJob_FullMethodName, &pb.GetJobRequest{JobId: id}); slices.Min(sizes) < 1e6 {
		t.Errorf("the replies had %d bytes", sizes)
	}
}

func TestManyRepliesOfALargeResultFit(t *testing.T) {
	const k, copies = 480, 21
	server, p := startWithin(t, 256), servertest.NewProblem(1, 500, 1, k)
	p.Request.Options = &pb.Options{K: new(int32(k)), Contenders: new(int32(k)), Sigma: new(1.0), Target: pb.Target_TARGET_MARGINAL}
	for i := range p.Blocks[0].Names {
		p.Blocks[0].Names[i] += strings.Repeat("n", 1000)
	}
	for i := 1; i < copies; i++ {
		p.Blocks = append(p.Blocks, proto.CloneOf(p.Blocks[0]))
		p.Blocks[i].FirstIndex = int64(i * k)
	}
	id := server.Create(t, p)
	_, err := server.Send(t.Context(), id, 1, p.Blocks...)
	must(t, err)
	_, err = server.FinishPass(t.Context(), &pb.FinishPassRequest{JobId: id, Pass: 1, Columns: p.Columns()}, grpc.MaxCallRecvMsgSize(1<<30))
	must(t, err)
	if sizes := readSlowly(t, server, 64, pb.ScreenService_GetJob_FullMethodName, &pb.GetJobRequest{JobId: id}); slices.Min(sizes) < 10e6 {
		t.Errorf("the replies had %d bytes", sizes)
	}
}

func TestManyQueriesFit(t *testing.T) {
	server, p := startWithin(t, 128), servertest.NewProblem(1, 30_000, 0, 0)
	req := &pb.GetQueryRequest{JobId: server.Create(t, p), Pass: 1}
	if sizes := readSlowly(t, server, 250, pb.ScreenService_GetQuery_FullMethodName, req); slices.Max(sizes) < 8*30_000 {
		t.Errorf("the replies had %d bytes", sizes)
	}
}
