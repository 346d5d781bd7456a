package stream

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/wire"
)

// Decoder reads what an Encoder wrote, trusting none of it. After the first
// fault, its methods return harmless empty values.
type Decoder struct {
	R      io.Reader
	Budget int64 // bytes of memory that may still be filled
	Err    error
	frames int
	buffer bytes.Buffer
}

// Require records a fault unless ok. It reports whether all is still well.
func (d *Decoder) Require(ok bool, what string) bool {
	if !ok && d.Err == nil {
		d.Err = fault.New(fault.InvalidBlock, "the query or summary is malformed (%s); "+
			"pass its pieces on whole and unchanged, between servers of one release", what)
	}
	return d.Err == nil
}

// Message reads one frame. At the end of the input, only the first gives io.EOF.
func (d *Decoder) Message(m proto.Message) bool {
	var size uint32
	if d.Err != nil || !d.read(binary.Read(d.R, binary.LittleEndian, &size)) || !d.afford(int64(size)) {
		return false
	}
	d.frames, d.Budget = d.frames+1, d.Budget-int64(size)
	d.buffer.Reset()
	_, err := io.CopyN(&d.buffer, d.R, int64(size))
	// A decoded message can be far larger than its bytes, but it is soon dropped.
	return d.read(err) && d.afford(wire.DecodedBytes(d.buffer.Bytes(), m.ProtoReflect().Descriptor())) &&
		d.Require(proto.Unmarshal(d.buffer.Bytes(), m) == nil, "a message")
}

func (d *Decoder) read(err error) bool {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) && d.frames > 0 {
		return d.Require(false, "it is cut off")
	}
	d.Err = err
	return err == nil
}

func (d *Decoder) afford(size int64) bool {
	if size > d.Budget {
		d.Err = fault.New(fault.LimitExceeded, "the query or summary is larger than this server allows; lower `k` or `contenders`")
	}
	return d.Err == nil
}

// Limits reads pairs of limits.
func (d *Decoder) Limits(pairs []float64) []polytope.Limits {
	var limits []polytope.Limits
	for pair := range slices.Chunk(pairs, 2) {
		if !d.Require(len(pair) == 2 && pair[0] <= 0 && pair[1] >= 0, "limits") {
			return nil
		}
		limits = append(limits, polytope.Limits{Lower: pair[0], Upper: pair[1]})
	}
	return limits
}

// Census converts a census from its message.
func (d *Decoder) Census(m *statepb.Census) Census {
	c := Census{Digest: m.GetDigest(), Constant: m.GetConstant(), Imputed: m.GetImputed()}
	d.Require(c.Constant >= 0 && c.Imputed >= 0 && len(m.GetSeen()) <= 2*MaxRanges, "counts")
	last := int64(-1)
	for pair := range slices.Chunk(m.GetSeen(), 2) {
		if !d.Require(len(pair) == 2 && last < pair[0] && pair[0] < pair[1] && pair[1] <= block.MaxIndex, "ranges") {
			return Census{}
		}
		c.Seen, last = append(c.Seen, block.Range{Start: pair[0], End: pair[1]}), pair[1]
	}
	return c
}

func (d *Decoder) vectors(count uint32, samples int) [][]float64 {
	var vectors [][]float64
	for range count {
		var m statepb.Vector
		if !d.Message(&m) || !d.Require(len(m.Values) == 8*samples && finite(block.View[float64](m.Values)...), "a vector") {
			return nil
		}
		vectors = append(vectors, block.View[float64](m.Values))
	}
	return vectors
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}
