package stream

import (
	"encoding/binary"
	"io"

	"google.golang.org/protobuf/proto"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/topk"
)

// Encoder writes frames: a little-endian uint32 length, then a protobuf message.
// Each vector and column has a frame of its own, so that none is large.
type Encoder struct {
	W      io.Writer
	Err    error // the first; later writes do nothing
	buffer []byte
}

// WriteQuery writes a query with its space.
func WriteQuery(w io.Writer, q *Query) error {
	e := Encoder{W: w}
	e.Message(&statepb.Space{
		Keep: q.Keep(), Intercept: q.Intercept(), BasisVectors: uint32(len(q.Basis())),
		SameSign: q.Sign, SameScale: q.Scale, Widest: q.Widest, Weighted: q.Weights() != nil,
	})
	if weights := q.Weights(); weights != nil {
		e.vectors([][]float64{weights})
	}
	e.vectors(q.Basis())
	e.Query(q)
	return e.Err
}

// WriteSummary writes a summary with its contenders.
func WriteSummary(w io.Writer, s *Summary) error {
	e := Encoder{W: w}
	e.SummaryHead(s)
	for _, board := range s.Boards {
		for _, c := range board.Best {
			e.Contender(c)
		}
	}
	return e.Err
}

// Message writes one frame.
func (e *Encoder) Message(m proto.Message) {
	if e.Err != nil {
		return
	}
	e.buffer, e.Err = proto.MarshalOptions{}.MarshalAppend(append(e.buffer[:0], 0, 0, 0, 0), m)
	if e.Err == nil {
		binary.LittleEndian.PutUint32(e.buffer, uint32(len(e.buffer)-4))
		_, e.Err = e.W.Write(e.buffer)
	}
}

// Query writes a query without its space.
func (e *Encoder) Query(q *Query) {
	m := &statepb.Query{
		Id: q.ID, Digest: q.Digest, Vectors: uint32(len(q.Vectors)), Lead: uint32(q.Lead),
		Limits: EncodeLimits(q.Limits), Places: uint32(q.Places),
	}
	for _, r := range q.Races {
		m.Races = append(m.Races, &statepb.Race{Winner: uint32(r.Winner), Term: encodeTerms([]Term{r.Term}), Score: r.Score, Bar: r.Bar})
	}
	for _, tier := range q.Tiers {
		m.Tiers = append(m.Tiers, &statepb.Tier{Vectors: uint32(tier.Vectors), Clearance: tier.Clearance})
	}
	for _, r := range q.Rankings {
		m.Rankings = append(m.Rankings, &statepb.Ranking{
			Terms: encodeTerms(r.Terms), Size: r.Size, Keep: uint32(r.Keep), OneSided: r.OneSided, Bar: r.Bar,
		})
	}
	for _, band := range q.Bands {
		m.Bands = append(m.Bands, encodeBand(band))
	}
	for i := range q.Winners {
		m.Winners = append(m.Winners, encodePrint(&q.Winners[i]))
	}
	e.Message(m)
	e.vectors(q.Vectors)
}

// SummaryHead writes a summary without its contenders.
func (e *Encoder) SummaryHead(s *Summary) {
	m := &statepb.Summary{QueryId: s.QueryID, Census: EncodeCensus(s.Census), Limits: EncodeLimits(s.Limits)}
	for _, b := range s.Boards {
		m.Boards = append(m.Boards, &statepb.Board{
			Contenders: uint32(len(b.Best)), RestHeight: b.Rest.Height, RestWeight: b.Rest.Weight,
		})
	}
	e.Message(m)
	for _, rivals := range s.Rivals {
		var numbers []float64
		for _, r := range rivals {
			numbers = append(append(numbers, r.End), r.Dots[:]...)
		}
		e.Message(&statepb.Rivals{Numbers: numbers})
	}
}

// Contender writes one contender.
func (e *Encoder) Contender(c *topk.Contender) {
	column := &block.Block{
		FirstIndex: c.Index, Columns: 1, Names: []string{c.Name},
		Encoding: c.Column.Encoding, Data: c.Column.Data, SparseRows: c.Column.Rows,
	}
	if c.Column.Encoding == block.Sparse {
		column.SparseCounts = binary.LittleEndian.AppendUint32(nil, uint32(len(c.Column.Rows)/4))
	}
	if c.Variant != nil {
		column.Variants = []*pb.Variant{c.Variant}
	}
	e.Message(&statepb.Contender{
		Column: column, Print: encodePrint(&c.Print), Score: c.Score, Height: c.Height,
		Duplicates: EncodeLabels(c.Duplicates), DuplicateCount: c.DuplicateCount,
	})
}

func (e *Encoder) vectors(vectors [][]float64) {
	for _, v := range vectors {
		e.Message(&statepb.Vector{Values: block.Bytes(v)})
	}
}

// EncodeCensus converts a census to its message.
func EncodeCensus(c Census) *statepb.Census {
	m := &statepb.Census{Digest: c.Digest, Constant: c.Constant, Imputed: c.Imputed}
	for _, r := range c.Seen {
		m.Seen = append(m.Seen, r.Start, r.End)
	}
	return m
}

// EncodeLimits flattens limits into pairs.
func EncodeLimits(limits []polytope.Limits) []float64 {
	var pairs []float64
	for _, l := range limits {
		pairs = append(pairs, l.Lower, l.Upper)
	}
	return pairs
}

// EncodeLabels converts labels to their messages.
func EncodeLabels(labels []topk.Label) []*pb.ColumnLabel {
	var messages []*pb.ColumnLabel
	for _, l := range labels {
		messages = append(messages, &pb.ColumnLabel{Index: l.Index, Name: l.Name})
	}
	return messages
}

func encodePrint(f *topk.Fingerprint) *statepb.Fingerprint {
	return &statepb.Fingerprint{Dots: f.Dots[:], Norm: f.Norm}
}

func encodeTerms(terms []Term) *statepb.Terms {
	m := &statepb.Terms{}
	for _, t := range terms {
		m.Vectors, m.Factors = append(m.Vectors, uint32(t.Vector)), append(m.Factors, t.Factor)
	}
	return m
}

func encodeBand(band Band) *statepb.Band {
	m := &statepb.Band{W: encodeTerms(band.W), Winners: uint32(band.Winners)}
	var v []Term
	for _, t := range band.V {
		v, m.VTargets = append(v, t.Term), append(m.VTargets, uint32(t.Target))
	}
	m.V = encodeTerms(v)
	for _, floor := range band.Floors {
		m.FloorSizes = append(m.FloorSizes, uint32(len(floor)))
		for _, line := range floor {
			m.Lines = append(m.Lines, line.Level, line.Slope)
		}
	}
	return m
}
