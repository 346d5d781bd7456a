package server

import (
	"errors"
	"io"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/stream"
)

// GetQuery sends what the current pass asks of each column.
func (s *Server) GetQuery(req *pb.GetQueryRequest, rpc pb.ScreenService_GetQueryServer) error {
	// The reservation covers a query that a slow reader keeps once the job has moved on.
	d, j, err := s.beginDelivery(rpc.Context(), req.JobId, req.Pass)
	if err != nil {
		return err
	}
	defer d.end()
	query := j.Query()
	return sendPieces(
		func(piece []byte) error { return rpc.Send(&pb.GetQueryResponse{Piece: piece}) },
		func(w io.Writer) error { return stream.WriteQuery(w, query) })
}

// PushSummary merges one summary from Scan into a job.
func (s *Server) PushSummary(rpc pb.ScreenService_PushSummaryServer) error {
	ctx := rpc.Context()
	first, err := rpc.Recv()
	if err != nil {
		return err
	}
	d, j, err := s.beginDelivery(ctx, first.JobId, first.Pass)
	if err != nil {
		return err
	}
	defer d.end()
	summary, err := readOnlySummary(j.Query(), &pieceReader{piece: first.Piece, next: func() ([]byte, error) {
		req, err := rpc.Recv()
		if err == nil {
			err = d.checkSame(req.JobId, req.Pass)
		}
		return req.GetPiece(), err
	}})
	if err != nil {
		return err
	}
	added, received, err := d.commit(ctx, summary)
	if err != nil {
		return err
	}
	return rpc.SendAndClose(&pb.PushSummaryResponse{ColumnsAdded: added, ColumnsReceived: received})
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
