package columnar

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
)

type codec int

const (
	uncompressed codec = iota
	lz4Codec
	zstdCodec
)

// maxRatio is the most that a codec can shrink its input by.
var maxRatio = [...]int64{uncompressed: 1, lz4Codec: 255, zstdCodec: 1 << 15}

// pairSize is the size of a node (length, nulls) and of a buffer (offset, length).
const pairSize = 16

// batch is where an Arrow record batch lies in the file.
type batch struct {
	rows             int
	body, size       int64
	nodesAt, pairsAt int64 // the lists of nodes and of buffers
	nodes, buffers   int
	extra            []int // extra[v] is the added buffers of the first v view arrays
	codec            codec
	dictionaries     int // how many of the table's came before
}

type dictionary struct {
	batch
	id    int64
	delta bool
}

var errBatch = errors.New("a batch does not fit its schema")

func newBatch(header flat, body, size int64) batch {
	b := batch{rows: int(header.integer(batchLength)), body: body, size: size, extra: []int{0}}
	metadata := body - int64(len(header.Bytes))
	start, count := header.vector(batchNodes, pairSize)
	b.nodesAt, b.nodes = metadata+int64(start), count
	start, count = header.vector(batchBuffers, pairSize)
	b.pairsAt, b.buffers = metadata+int64(start), count
	start, count = header.vector(batchVariadic, 8)
	for i := range count {
		b.extra = append(b.extra, b.extra[i]+int(binary.LittleEndian.Uint32(header.Bytes[start+8*i:])))
	}
	if header.has(batchCompression) {
		b.codec = lz4Codec + codec(header.child(batchCompression).smallEnum(compressionCodec))
	}
	return b
}

// check compares a batch with what all its columns take.
func (b *batch) check(all extent) error {
	if b.nodes != int(all.nodes) || len(b.extra) != int(all.views)+1 || b.buffers != b.firstBuffer(all) || b.codec > zstdCodec {
		return errBatch
	}
	if b.rows < 0 || int64(b.rows)/8/maxRatio[b.codec] > b.size {
		return errOverlong
	}
	return nil
}

func (b *batch) firstBuffer(at extent) int { return int(at.buffers) + b.extra[at.views] }

// arrowReader is one goroutine's buffers.
type arrowReader struct {
	*arrowTable
	nodes, pairs []uint64
	body         []byte
	plain        [][]byte // the decompressed buffers of one column
	lz4          *lz4.Reader
	zstd         *zstd.Decoder
	last         struct { // the dictionary that was read last
		id     int64
		upTo   int
		values arrow.Array
	}
}

func (t *arrowTable) newReader() partReader { return (&arrowReader{arrowTable: t}).read }

func (r *arrowReader) read(part int, run block.Range, visit func(int64, arrow.Array)) (err error) {
	b := &r.batches[part]
	loadErr := r.load(b, r.types[run.Start:run.End], r.starts[run.Start:run.End+1], func(i int, data *array.Data) {
		position := run.Start + int64(i)
		if coded, ok := data.DataType().(*arrow.DictionaryType); ok {
			if err = errors.Join(err, r.loadDictionary(r.dictionaryOf[position], b.dictionaries, coded.ValueType)); err != nil {
				return
			}
			data.SetDictionary(r.last.values.Data())
		}
		visit(position, array.MakeFromData(data))
	})
	return errors.Join(loadErr, err)
}

// loadDictionary joins a dictionary and its deltas, as they stood after upTo messages.
func (r *arrowReader) loadDictionary(id int64, upTo int, valueType arrow.DataType) (err error) {
	if r.last.values != nil && r.last.id == id && r.last.upTo == upTo {
		return nil
	}
	var pieces []arrow.Array
	starts := []extent{{}, extent{}.plus(valueType)}
	for _, d := range slices.Backward(r.dictionaries[:upTo]) {
		if d.id != id {
			continue
		}
		if err := d.check(starts[1]); err != nil {
			return err
		}
		own := arrowReader{arrowTable: r.arrowTable} // whose buffers the piece keeps
		err := own.load(&d.batch, []arrow.DataType{valueType}, starts, func(_ int, data *array.Data) { pieces = append(pieces, array.MakeFromData(data)) })
		if err != nil {
			return err
		}
		if !d.delta {
			break
		}
	}
	slices.Reverse(pieces)
	r.last.id, r.last.upTo = id, upTo
	if len(pieces) == 1 {
		r.last.values = pieces[0]
	} else {
		r.last.values, err = array.Concatenate(pieces, new(recycler))
	}
	return err
}

// load visits consecutive flat columns, with one read for all their values.
func (r *arrowReader) load(b *batch, types []arrow.DataType, starts []extent, visit func(i int, data *array.Data)) error {
	from, to := starts[0], starts[len(types)]
	r.nodes = layout.Sized(r.nodes, 2*int(to.nodes-from.nodes))
	r.pairs = layout.Sized(r.pairs, 2*(b.firstBuffer(to)-b.firstBuffer(from)))
	err := errors.Join(
		r.file.Fill(block.Bytes(r.nodes), b.nodesAt+pairSize*int64(from.nodes)),
		r.file.Fill(block.Bytes(r.pairs), b.pairsAt+pairSize*int64(b.firstBuffer(from))))
	if err != nil {
		return err
	}
	base, err := r.loadBody(b)
	if err != nil {
		return err
	}
	for i, dataType := range types {
		length, nulls := r.nodes[2*i], r.nodes[2*i+1]
		if length != uint64(b.rows) || nulls > length {
			return errBatch
		}
		first := b.firstBuffer(starts[i]) - b.firstBuffer(from)
		last := b.firstBuffer(starts[i+1]) - b.firstBuffer(from)
		buffers, err := r.buffersOf(b.codec, r.pairs[2*first:2*last], base, nulls > 0)
		if err != nil {
			return err
		}
		visit(i, array.NewData(dataType, b.rows, buffers, nil, int(nulls), 0))
	}
	return nil
}

// buffersOf returns one column's buffers, of which the first marks its valid values.
func (r *arrowReader) buffersOf(c codec, pairs []uint64, base uint64, hasNulls bool) (_ []*memory.Buffer, err error) {
	buffers := make([]*memory.Buffer, max(len(pairs)/2, 1))
	for j := range len(pairs) / 2 {
		if j == 0 && !hasNulls {
			continue
		}
		var content []byte
		if offset, size := pairs[2*j], pairs[2*j+1]; size > 0 {
			if content, err = r.decompress(c, j, r.body[offset-base:][:size]); err != nil {
				return nil, err
			}
		}
		if j == 0 && len(content) == 0 {
			return nil, errBatch
		}
		buffers[j] = memory.NewBufferBytes(slices.Clip(content))
	}
	return buffers, nil
}

// loadBody reads the stretch of the body that r.pairs cover, and returns where it starts.
func (r *arrowReader) loadBody(b *batch) (base uint64, err error) {
	start, end := b.size, int64(0)
	for pair := range slices.Chunk(r.pairs, 2) {
		offset, size := int64(pair[0]), int64(pair[1])
		if size == 0 {
			continue
		}
		if !within(offset, size, b.size) {
			return 0, errOverlong
		}
		start, end = min(start, offset), max(end, offset+size)
	}
	r.body = layout.Sized(r.body, int(max(end-start, 0)))
	return uint64(start), r.file.Fill(r.body, b.body+start)
}

// decompress returns the content of a column's j-th buffer.
func (r *arrowReader) decompress(c codec, j int, stored []byte) (content []byte, err error) {
	if c == uncompressed {
		return stored, nil
	}
	size, stored := int64(binary.LittleEndian.Uint64(stored)), stored[8:]
	switch {
	case size == -1: // left as it was
		return stored, nil
	case size == 0:
		return nil, nil
	case size < 0 || size > min(maxBuffer, maxRatio[c]*int64(len(stored))):
		return nil, errOverlong
	}
	for len(r.plain) <= j {
		r.plain = append(r.plain, nil)
	}
	r.plain[j] = layout.Sized(r.plain[j], int(size))
	if c == lz4Codec {
		if r.lz4 == nil {
			r.lz4 = lz4.NewReader(nil)
		}
		r.lz4.Reset(bytes.NewReader(stored))
		_, err = io.ReadFull(r.lz4, r.plain[j])
		return r.plain[j], err
	}
	if r.zstd == nil {
		if r.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)); err != nil {
			return nil, err
		}
	}
	return r.zstd.DecodeAll(stored, r.plain[j][:0])
}
