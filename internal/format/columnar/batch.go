package columnar

import (
	"cmp"
	"encoding/binary"
	"errors"
	"slices"
	"strings"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
)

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

func newBatch(message, header flat, body, size int64) batch {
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
		b.codec = []codec{framedLZ4, zstdCodec, unknownCodec}[min(header.child(batchCompression).smallEnum(compressionCodec), 2)]
	} else if name := message.lookup(messageMetadata, "ARROW:experimental_compression"); name != nil { // Arrow 0.17
		b.codec = cmp.Or(map[string]codec{"lz4": framedLZ4, "zstd": zstdCodec}[strings.ToLower(string(name))], unknownCodec)
	}
	return b
}

// check compares a batch with what all its columns take.
func (b *batch) check(all extent) error {
	if b.nodes != int(all.nodes) || len(b.extra) != int(all.views)+1 || b.buffers != b.firstBuffer(all) {
		return errBatch
	}
	if b.rows < 0 || int64(b.rows)/8/b.codec.maxRatio() > b.size {
		return errOverlong
	}
	return nil
}

func (b *batch) firstBuffer(at extent) int { return int(at.buffers) + b.extra[at.views] }

// load visits the buffers of consecutive flat columns, with one read for them all.
func (r *arrowReader) load(b *batch, starts []extent, visit func(i int, buffers [][]byte) error) error {
	from, to := starts[0], starts[len(starts)-1]
	r.nodes = layout.Sized(r.nodes, 2*int(to.nodes-from.nodes))
	r.pairs = layout.Sized(r.pairs, 2*(b.firstBuffer(to)-b.firstBuffer(from)))
	err := errors.Join(
		r.file.Fill(block.Bytes(r.nodes), b.nodesAt+pairSize*int64(from.nodes)),
		r.file.Fill(block.Bytes(r.pairs), b.pairsAt+pairSize*int64(b.firstBuffer(from))))
	if err != nil {
		return err
	}
	base, err := r.loadBody(b)
	for i := 0; i < len(starts)-1 && err == nil; i++ {
		length, nulls := r.nodes[2*i], r.nodes[2*i+1]
		if length != uint64(b.rows) || nulls > length {
			return errBatch
		}
		first := b.firstBuffer(starts[i]) - b.firstBuffer(from)
		last := b.firstBuffer(starts[i+1]) - b.firstBuffer(from)
		var buffers [][]byte
		if buffers, err = r.buffersOf(b.codec, r.pairs[2*first:2*last], base, nulls > 0); err == nil {
			err = visit(i, buffers)
		}
	}
	return err
}

func (r *arrowReader) buffersOf(c codec, pairs []uint64, base uint64, hasNulls bool) (_ [][]byte, err error) {
	const asItIs = -1
	buffers := make([][]byte, len(pairs)/2)
	for j := range buffers {
		if len(r.plain) == j {
			r.plain = append(r.plain, nil)
		}
		if offset, size := pairs[2*j], pairs[2*j+1]; size > 0 && (j > 0 || hasNulls) {
			buffers[j] = r.body[offset-base:][:size:size]
		}
		if stored := buffers[j]; stored != nil && c != uncompressed {
			buffers[j] = stored[8:]
			if size := int64(binary.LittleEndian.Uint64(stored)); size != asItIs {
				if buffers[j], err = r.decompress(c, &r.plain[j], stored[8:], size); err != nil {
					return nil, err
				}
			}
		}
		if j == 0 && hasNulls && len(buffers[j]) == 0 {
			return nil, errBatch
		}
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
