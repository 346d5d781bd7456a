package server_test

import (
	"context"
	"errors"
	"io"
	"slices"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server/servertest"
)

func join[Reply interface{ GetPiece() []byte }](recv func() (Reply, error)) (whole []byte, err error) {
	for {
		reply, err := recv()
		if errors.Is(err, io.EOF) {
			return whole, nil
		} else if err != nil {
			return nil, err
		}
		if len(reply.GetPiece()) > 1<<20 {
			return nil, errors.New("a piece is over 1 MiB")
		}
		whole = append(whole, reply.GetPiece()...)
	}
}

func getQuery(ctx context.Context, api servertest.API, id string, pass int32) ([]byte, error) {
	call, err := api.GetQuery(ctx, &pb.GetQueryRequest{JobId: id, Pass: pass})
	if err != nil {
		return nil, err
	}
	return join(call.Recv)
}

// cuts falls anywhere but between frames.
func cuts(whole []byte) [][]byte { return slices.Collect(slices.Chunk(whole, len(whole)/7+1)) }

func scanRequests(query, summaries []byte, blocks ...*block.Block) (requests []*pb.ScanRequest) {
	for _, piece := range cuts(query) {
		requests = append(requests, &pb.ScanRequest{Part: &pb.ScanRequest_QueryPiece{QueryPiece: piece}}, &pb.ScanRequest{})
	}
	for _, piece := range cuts(summaries) {
		requests = append(requests, &pb.ScanRequest{Part: &pb.ScanRequest_SummaryPiece{SummaryPiece: piece}})
	}
	for _, b := range blocks {
		requests = append(requests, &pb.ScanRequest{Part: &pb.ScanRequest_Block{Block: b}})
	}
	return requests
}

func scan(ctx context.Context, api servertest.API, requests []*pb.ScanRequest) ([]byte, error) {
	call, err := api.Scan(ctx)
	if err != nil {
		return nil, err
	}
	for _, req := range requests {
		_ = call.Send(req)
	}
	_ = call.CloseSend()
	return join(call.Recv)
}

func pushSummary(ctx context.Context, api servertest.API, id string, pass int32, summary []byte) (*pb.PushSummaryResponse, error) {
	call, err := api.PushSummary(ctx)
	if err != nil {
		return nil, err
	}
	_ = call.Send(&pb.PushSummaryRequest{JobId: id, Pass: pass})
	for _, piece := range cuts(summary) {
		_ = call.Send(&pb.PushSummaryRequest{Piece: piece})
	}
	return call.CloseAndRecv()
}

func TestSummariesFromAnotherServerGiveTheSameAnswer(t *testing.T) {
	driver, worker, ctx := servertest.Start(t, nil), servertest.Start(t, nil), t.Context()
	long := servertest.NewProblem(3, 40_000, 4, 3) // its queries and summaries take several pieces
	steps := servertest.NewProblem(4, 100, 4, 30)  // its last query grows much in decoding
	steps.Request.Options = &pb.Options{Method: pb.Method_METHOD_OMP, K: new(int32(80)), Sigma: new(1.0), Contenders: new(int32(80))}
	problems := []*servertest.Problem{long, steps}
	for _, method := range []pb.Method{pb.Method_METHOD_SCREEN, pb.Method_METHOD_OMP, pb.Method_METHOD_SCREEN_NNLS} {
		p := small()
		p.Request.Options.Method = method
		problems = append(problems, p)
	}
	for _, p := range problems {
		job := driver.Get(t, driver.Create(t, p))
		for !job.Done {
			query, err := getQuery(ctx, driver.API, job.Id, job.Pass)
			must(t, err)
			summarize := func(earlier []byte, blocks ...*block.Block) []byte {
				summary, err := scan(ctx, worker.API, scanRequests(query, earlier, blocks...))
				must(t, err)
				return summary
			}
			merged := summarize(slices.Concat(summarize(nil, p.Blocks[0]), summarize(nil, p.Blocks[2])), p.Blocks...)
			for _, want := range []int64{p.Columns(), 0} {
				if reply, err := pushSummary(ctx, driver.API, job.Id, job.Pass, merged); err != nil || reply.ColumnsAdded != want {
					t.Fatalf("got %v, %v", reply, err)
				}
			}
			reply, err := driver.FinishPass(ctx, &pb.FinishPassRequest{JobId: job.Id, Pass: job.Pass, Columns: p.Columns()})
			must(t, err)
			job = reply.Job
		}
		p.Check(t, job.Result)
	}
	servertest.Eventually(t, "the worker holds nothing", func() bool { return worker.Inner.Reserved() == 0 })
}

func TestMalformedClusterCallsAreRefused(t *testing.T) {
	s, p, ctx := servertest.Start(t, nil), small(), t.Context()
	id := s.Create(t, p)
	query, err := getQuery(ctx, s.API, id, 1)
	must(t, err)
	summary, err := scan(ctx, s.API, scanRequests(query, nil, p.Blocks[0]))
	must(t, err)
	twice, cut := slices.Concat(summary, summary), summary[:len(summary)-1]

	refused(t, errorOf(getQuery(ctx, s.API, id, 2)), fault.WrongPass, "is in pass 1")
	refused(t, errorOf(scan(ctx, s.API, scanRequests(nil, nil, p.Blocks[0]))), fault.InvalidBlock, "out of order")
	refused(t, errorOf(scan(ctx, s.API, slices.Repeat(scanRequests(query, nil, p.Blocks[0]), 2))), fault.InvalidBlock, "out of order")
	refused(t, errorOf(scan(ctx, s.API, scanRequests(query[:len(query)-1], nil))), fault.InvalidBlock, "cut off")
	refused(t, errorOf(scan(ctx, s.API, scanRequests(query, cut, p.Blocks[1]))), fault.InvalidBlock, "cut off")
	refused(t, errorOf(scan(ctx, s.API, scanRequests(query, twice))), fault.InvalidBlock, "0-24")
	refused(t, errorOf(pushSummary(ctx, s.API, id, 1, nil)), fault.InvalidBlock, "no summary")
	refused(t, errorOf(pushSummary(ctx, s.API, id, 1, cut)), fault.InvalidBlock, "cut off")
	refused(t, errorOf(pushSummary(ctx, s.API, id, 1, twice)), fault.InvalidBlock, "after its summary")
	refused(t, errorOf(pushSummary(ctx, s.API, s.Create(t, p), 1, summary)), fault.InvalidBlock, "another job")
	both, err := scan(ctx, s.API, scanRequests(query, nil, p.Blocks[:2]...))
	must(t, err)
	must(t, errorOf(pushSummary(ctx, s.API, id, 1, summary)))
	refused(t, errorOf(pushSummary(ctx, s.API, id, 1, both)), fault.InvalidBlock, "columns 0-24 arrived by another call first; fetch the query again")
	s.Complete(t, id, p)
}

func TestASummaryIsCheckedAgainstTheSampleKey(t *testing.T) {
	s, p, ctx := servertest.Start(t, nil), small(), t.Context()
	p.Request.SampleKey = "these"
	id := s.Create(t, p)
	query, err := getQuery(ctx, s.API, id, 1)
	must(t, err)
	summary, err := scan(ctx, s.API, scanRequests(query, nil, p.Blocks[0]))
	must(t, err)
	push := func(key string) error {
		call, err := s.PushSummary(ctx)
		must(t, err)
		_ = call.Send(&pb.PushSummaryRequest{JobId: id, Pass: 1, Piece: summary, SampleKey: key})
		return errorOf(call.CloseAndRecv())
	}
	refused(t, push("those"), fault.InvalidData, "other samples")
	must(t, push("these"))
}
