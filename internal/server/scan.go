package server

import (
	"bytes"
	"context"
	"errors"
	"io"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/stream"
)

const (
	// queryGrowth bounds the memory of a query's vectors by their size on the wire:
	// the bytes in a growing buffer, the decoded vectors, and their copies laid out for the kernels.
	queryGrowth = 6
	// spaceBytes is for each sample, for the vectors that fingerprint columns.
	spaceBytes = 64
	// Merging holds the merged summary, the next one, and what they make.
	mergingSummaries = 3
)

// Scan answers a query that belongs to no job here.
func (s *Server) Scan(rpc pb.ScreenService_ScanServer) error {
	memory := &holding{ctx: rpc.Context(), step: &step{budget: s.budget, claim: &claim{owner: callOf(rpc.Context()).tenant.owner}}}
	defer memory.step.end()
	parts := &scanParts{rpc: rpc}
	query, err := s.readQuery(parts, memory)
	if err != nil {
		return err
	}
	earlier, err := readSummaries(parts, query, memory)
	if err != nil {
		return beyondRetry(err)
	}
	summary, err := s.scanBlocks(rpc.Context(), stream.NewScan(query, earlier), parts.block)
	if err == nil && earlier != nil {
		summary, err = stream.Merge(query, earlier, summary)
	}
	if err != nil {
		return err
	}
	return sendPieces(
		func(piece []byte) error { return rpc.Send(&pb.ScanResponse{Piece: piece}) },
		func(w io.Writer) error { return stream.WriteSummary(w, summary) })
}

// readQuery gathers all the bytes first, so that nothing is allocated on the word of a header.
func (s *Server) readQuery(parts *scanParts, memory *holding) (*stream.Query, error) {
	var encoded []byte
	for {
		part, err := nextPart[*pb.ScanRequest_QueryPiece](parts)
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = memory.add(queryGrowth * int64(len(part.QueryPiece)))
		}
		if err != nil {
			return nil, err
		}
		encoded = append(encoded, part.QueryPiece...)
	}
	if len(encoded) == 0 {
		return nil, errScanOrder
	}
	query, err := decodeQuery(encoded, memory)
	if err != nil {
		return nil, err
	}
	if err := s.config.checkSamples(query.Samples()); err != nil {
		return nil, err
	}
	return query, memory.add(spaceBytes*int64(query.Samples()) + sendingBytes + mebibyte)
}

// decodeQuery reserves more until the query fits, since its bands can take far more memory than bytes.
func decodeQuery(encoded []byte, memory *holding) (*stream.Query, error) {
	for {
		query, err := stream.ReadQuery(bytes.NewReader(encoded), memory.held-int64(len(encoded)))
		if fault.ReasonOf(err) != fault.LimitExceeded {
			return query, err
		}
		if err := memory.add(2*memory.held - memory.needed); err != nil {
			return nil, err
		}
	}
}

// readSummaries merges the earlier summaries, if any, and reserves the memory of the scan to come.
func readSummaries(parts *scanParts, query *stream.Query, memory *holding) (merged *stream.Summary, err error) {
	pieces := &pieceReader{next: func() ([]byte, error) {
		part, err := nextPart[*pb.ScanRequest_SummaryPiece](parts)
		if err != nil {
			return nil, err
		}
		return part.SummaryPiece, nil
	}}
	if err = memory.add(query.ScanBytes()); err == nil && pieces.more() {
		err = memory.add((mergingSummaries - 1) * query.ScanBytes())
	}
	for err == nil && pieces.more() {
		var next *stream.Summary
		if next, err = stream.ReadSummary(pieces, query); err == nil {
			merged, err = stream.Merge(query, merged, next)
		}
	}
	return merged, pieces.failureOr(err)
}

// scanParts reads a Scan's requests one section at a time.
type scanParts struct {
	rpc   pb.ScreenService_ScanServer
	ahead *pb.ScanRequest // the first of the next section
	err   error
}

// nextPart gives io.EOF at the end of the section of that type. Empty messages only keep the call open.
func nextPart[Part any](p *scanParts) (part Part, err error) {
	for p.ahead.GetPart() == nil && p.err == nil {
		p.ahead, p.err = p.rpc.Recv()
	}
	if p.err != nil {
		return part, p.err
	}
	part, same := p.ahead.Part.(Part)
	if !same {
		return part, io.EOF
	}
	p.ahead = nil
	return part, nil
}

func (p *scanParts) block() (*block.Block, error) {
	part, err := nextPart[*pb.ScanRequest_Block](p)
	switch {
	case err == nil:
		return part.Block, nil
	case p.err == nil:
		return nil, errScanOrder
	default:
		return nil, err
	}
}

var errScanOrder = fault.New(fault.InvalidBlock, "the scan's messages are out of order; send the whole query, then any summaries, then the blocks")

// holding is a reservation that grows.
type holding struct {
	ctx          context.Context
	step         *step
	needed, held int64
}

func (h *holding) add(bytes int64) error {
	if scope := h.step.budget.scopeOf(h.step.claim.owner); bytes < 0 || bytes > scope.capacity-h.needed {
		return scope.tooLarge(max(bytes, h.needed+bytes), "give the job fewer `contenders`, or ")
	}
	if h.needed += bytes; h.needed <= h.held {
		return nil
	}
	more := max(h.needed-h.held, mebibyte)
	err := h.step.grow(h.ctx, more)
	if err == nil {
		h.held += more
	}
	return err
}
