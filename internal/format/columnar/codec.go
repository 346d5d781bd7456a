package columnar

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/screend/screend/internal/format/layout"
)

// maxBuffer bounds one column of one part, decompressed.
const maxBuffer = 1 << 30

type codec uint8

// Parquet's codecs, by its numbers, and then ours.
const (
	uncompressed codec = iota
	snappyCodec
	gzipCodec
	lzoCodec
	brotliCodec
	hadoopLZ4
	zstdCodec
	rawLZ4
	framedLZ4
	unknownCodec
	encrypted
)

// maxRatio is the most that a codec can shrink its input by.
func (c codec) maxRatio() int64 {
	switch c {
	case uncompressed:
		return 1
	case brotliCodec:
		return 1 << 23
	case zstdCodec, gzipCodec:
		return 1 << 15
	}
	return 255
}

var errSize = errors.New("compressed data is not of the size stated")

// decompressor is one goroutine's decoders.
type decompressor struct {
	gzip gzip.Reader
	lz4  *lz4.Reader
	zstd *zstd.Decoder
}

// decompress returns size bytes, in the buffer unless they were stored as they are.
func (d *decompressor) decompress(c codec, buffer *[]byte, stored []byte, size int64) (_ []byte, err error) {
	switch {
	case c == uncompressed:
		return stored, nil
	case size == 0:
		return nil, nil
	case size < 0 || size > c.maxRatio()*int64(len(stored)):
		return nil, errOverlong
	case size > maxBuffer:
		return nil, lacking("a page or column of over 1 GiB")
	}
	*buffer = layout.Sized(*buffer, int(size))
	plain, got := (*buffer)[:size:size], 0
	switch c {
	case snappyCodec:
		if got, err = s2.DecodedLen(stored); got == len(plain) {
			_, err = s2.Decode(plain, stored)
		}
	case gzipCodec:
		if err = d.gzip.Reset(bytes.NewReader(stored)); err == nil {
			got, err = fill(plain, &d.gzip)
		}
	case brotliCodec:
		got, err = fill(plain, brotli.NewReader(bytes.NewReader(stored)))
	case hadoopLZ4:
		if readHadoopFrames(plain, stored) {
			return plain, nil
		}
		fallthrough // some writers gave this number to a bare block
	case rawLZ4:
		got, err = lz4.UncompressBlock(stored, plain)
	case framedLZ4:
		if d.lz4 == nil {
			d.lz4 = lz4.NewReader(nil)
		}
		d.lz4.Reset(bytes.NewReader(stored))
		got, err = io.ReadFull(d.lz4, plain)
	case zstdCodec:
		if d.zstd == nil {
			if d.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)); err != nil {
				return nil, err
			}
		}
		plain, err = d.zstd.DecodeAll(stored, plain[:0])
		got = len(plain)
	default:
		err = lacking("LZO or an unknown compression")
	}
	if err == nil && int64(got) != size {
		err = errSize
	}
	return plain, err
}

// fill reads on to the end of a stream, where its checksum is.
func fill(plain []byte, stream io.Reader) (int, error) {
	got, err := io.ReadFull(stream, plain)
	if err != nil {
		return got, err
	}
	more, err := io.Copy(io.Discard, io.LimitReader(stream, 1))
	return got + int(more), err
}

// readHadoopFrames reads LZ4 blocks that each follow their two sizes, and says whether they fill plain.
func readHadoopFrames(plain, stored []byte) bool {
	for len(stored) >= 8 {
		size, storedSize := int(binary.BigEndian.Uint32(stored)), int(binary.BigEndian.Uint32(stored[4:]))
		if stored = stored[8:]; size > len(plain) || storedSize > len(stored) {
			return false
		}
		if got, err := lz4.UncompressBlock(stored[:storedSize], plain[:size]); err != nil || got != size {
			return false
		}
		plain, stored = plain[size:], stored[storedSize:]
	}
	return len(plain)+len(stored) == 0
}
