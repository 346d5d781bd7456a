package server

import (
	"errors"
	"io"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/stream"
)

// GetQuery sends what the current pass asks of each column.
func (s *Server) GetQuery(req *pb.GetQueryRequest, rpc pb.ScreenService_GetQueryServer) error {
	ctx := rpc.Context()
	e, done, err := s.jobs.use(ctx, req.JobId)
	if err != nil {
		return err
	}
	defer done()
	j, err := e.inPass(req.Pass)
	if err != nil {
		return err
	}
	// This covers a query that a slow reader keeps once the job has moved on.
	_, bytes := j.Held()
	query := j.Query()
	memory, err := s.budget.begin(ctx, &claim{owner: callOf(ctx).tenant.owner}, bytes+sendingBytes)
	if err != nil {
		return err
	}
	defer memory.end()
	return sendPieces(
		func(piece []byte) error { return rpc.Send(&pb.GetQueryResponse{Piece: piece}) },
		func(w io.Writer) error { return stream.WriteQuery(w, query) })
}

// PushSummary merges one summary from Scan into a job.
func (s *Server) PushSummary(rpc pb.ScreenService_PushSummaryServer) error {
	added, received, err := deliver(rpc.Context(), s, rpc.Recv, func(j *job.Job, next func() (*pb.PushSummaryRequest, error)) (*stream.Summary, error) {
		return readOnlySummary(j.Query(), &pieceReader{next: func() ([]byte, error) {
			req, err := next()
			return req.GetPiece(), err
		}})
	})
	if err != nil {
		return beyondRetry(err)
	}
	return rpc.SendAndClose(&pb.PushSummaryResponse{ColumnsAdded: added, ColumnsReceived: received})
}

// beyondRetry is for a call with summaries. Blocks that overlap can be sent again and are then skipped, but a summary cannot be split.
func beyondRetry(err error) error {
	if fault.ReasonOf(err) != fault.Overlap {
		return err
	}
	cause, _, _ := strings.Cut(err.Error(), ";")
	return fault.New(fault.InvalidBlock, "the summary cannot be used, since %s; fetch the query again, and scan only the columns that the pass lacks", cause)
}

func readOnlySummary(query *stream.Query, pieces *pieceReader) (*stream.Summary, error) {
	summary, err := stream.ReadSummary(pieces, query)
	switch {
	case errors.Is(err, io.EOF):
		err = fault.New(fault.InvalidBlock, "the call holds no summary; send all the pieces that Scan returned")
	case err == nil && pieces.more():
		err = fault.New(fault.InvalidBlock, "the call goes on after its summary; push each in a call of its own, or merge them with Scan")
	}
	return summary, pieces.failureOr(err)
}
