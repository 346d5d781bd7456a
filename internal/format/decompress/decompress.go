// Package decompress reads gzip, zstd and plain files alike, whatever their names.
package decompress

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/screend/screend/internal/fault"
)

// largestWindow is what zstd itself accepts without a flag, and covers --ultra and --long.
const largestWindow = 128 << 20

// Open reads a file's content. A compressed stream that is cut off or damaged
// gives an error that names the file.
func Open(path string) (io.ReadCloser, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r, err := newReader(file, path)
	if err != nil {
		file.Close()
		return nil, err
	}
	r.file = file
	return r, nil
}

// NewReader is Open for a stream, which Close leaves open. The name is for messages.
func NewReader(stream io.Reader, name string) (io.ReadCloser, error) {
	r, err := newReader(stream, name)
	if err != nil {
		return nil, err
	}
	return r, nil
}

type reader struct {
	name, format string
	content      io.Reader
	release      func()
	file         *os.File
}

func newReader(stream io.Reader, name string) (*reader, error) {
	buffered := bufio.NewReaderSize(stream, 32<<10)
	head, err := buffered.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	r := &reader{name: name, format: formatOf(head), content: buffered, release: func() {}}
	switch r.format {
	case "":
	case "gzip":
		if r.content, err = gzip.NewReader(buffered); err != nil {
			return nil, r.explain(err)
		}
	case "zstd":
		decoder, err := zstd.NewReader(buffered, zstd.WithDecoderMaxWindow(largestWindow), zstd.WithDecoderConcurrency(1))
		if err != nil {
			return nil, r.explain(err)
		}
		r.content, r.release = decoder, decoder.Close
	default:
		return nil, fault.New(fault.InvalidData,
			"%q is compressed with %s, and only gzip and zstd are read; unpack it first", name, r.format)
	}
	return r, nil
}

func formatOf(head []byte) string {
	starts := func(at int, magic string) bool {
		return len(head) > at && bytes.HasPrefix(head[at:], []byte(magic))
	}
	switch {
	case starts(0, "\x1f\x8b"):
		return "gzip"
	case starts(0, "\x28\xb5\x2f\xfd"), starts(1, "\x2a\x4d\x18") && head[0]>>4 == 5: // pzstd opens with a skippable frame
		return "zstd"
	case starts(0, "BZh") && starts(4, "1AY&SY"):
		return "bzip2"
	case starts(0, "\xfd7zXZ\x00"):
		return "xz"
	case starts(0, "\x04\x22\x4d\x18"):
		return "lz4"
	}
	return ""
}

func (r *reader) Read(p []byte) (int, error) {
	n, err := r.content.Read(p)
	if err == nil || err == io.EOF || r.format == "" {
		return n, err
	}
	return n, r.explain(err)
}

func (r *reader) explain(err error) error {
	if _, ok := errors.AsType[*os.PathError](err); ok {
		return err
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fault.New(fault.InvalidData, "%q is cut off: its %s stream ends early; copy or download it again", r.name, r.format)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fault.New(fault.LimitExceeded,
			"%q needs a zstd window over %d MiB; unpack it first with zstd -d --long=31", r.name, largestWindow>>20)
	}
	return fault.New(fault.InvalidData, "%q is damaged (%s: %v); copy or download it again", r.name, r.format, err)
}

func (r *reader) Close() error {
	r.release()
	if r.file == nil {
		return nil
	}
	return r.file.Close()
}
