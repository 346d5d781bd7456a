// Package lines reads the line-based files that go with binary formats, however
// they were saved: compressed, in UTF-16, with a byte-order mark or any line ends.
package lines

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/decompress"
)

// MaxBytes is the longest line.
const MaxBytes = 16 << 20

// Open returns a file's text, with lines that end in "\n" or "\r\n".
func Open(path string) (io.ReadCloser, error) {
	file, err := decompress.Open(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fault.New(fault.InvalidData, "cannot open %q: %v", path, cause.Err)
	} else if err != nil {
		return nil, err
	}
	text, err := Decode(file)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return struct {
		io.Reader
		io.Closer
	}{text, file}, nil
}

// Decode is Open for a stream that is not compressed.
func Decode(stream io.Reader) (io.Reader, error) {
	const sniffed = 16 << 10
	raw := bufio.NewReaderSize(stream, sniffed)
	head, err := raw.Peek(sniffed)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var text io.Reader = raw
	if decoder := decoderFor(head); decoder != nil {
		text = transform.NewReader(raw, decoder)
	}
	if bytes.IndexByte(head, '\n') < 0 && bytes.IndexByte(bytes.TrimRight(head, "\r\x00"), '\r') >= 0 {
		text = returnsAsNewlines{text}
	}
	return text, nil
}

func decoderFor(head []byte) transform.Transformer {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8BOM.NewDecoder()
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder()
	case starts("\xff\xfe"), len(head) > 3 && head[1] == 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()
	case starts("\xfe\xff"), len(head) > 3 && head[0] == 0 && head[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()
	}
	return nil
}

type returnsAsNewlines struct{ io.Reader }

func (r returnsAsNewlines) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, b := range p[:n] {
		if b == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}

// ErrStop ends Each early, without an error.
var ErrStop = errors.New("stop reading")

// Each visits the lines that are not blank, as valid UTF-8, with their numbers from 1.
// A line is valid only until visit returns: clone what is to be kept.
func Each(ctx context.Context, path string, visit func(line string, number int64) error) error {
	text, err := Open(path)
	if err != nil {
		return err
	}
	defer text.Close()
	failure := &firstFailure{Reader: text}
	scanner := bufio.NewScanner(failure)
	scanner.Buffer(make([]byte, 64<<10), MaxBytes)
	var number int64
	// After a failure the scanner would still hand out the half line that it holds.
	for scanner.Scan() && failure.err == nil {
		if number++; number%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		line := bytes.TrimRight(scanner.Bytes(), "\r\x1a")
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		if !utf8.Valid(line) {
			line, _ = charmap.Windows1252.NewDecoder().Bytes(line)
		}
		if err := visit(unsafe.String(unsafe.SliceData(line), len(line)), number); errors.Is(err, ErrStop) {
			return nil
		} else if err != nil {
			return err
		}
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		return TooLong(path, number+1)
	}
	return scanner.Err()
}

// TooLong is the error for a line of over MaxBytes.
func TooLong(path string, number int64) error {
	return fault.New(fault.LimitExceeded, "%q line %d is over %d MiB long; check that this is the right file", path, number, MaxBytes>>20)
}

type firstFailure struct {
	io.Reader
	err error
}

func (r *firstFailure) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		r.err = err
	}
	return n, err
}

// AppendFields appends the parts of a line between runs of spaces and tabs.
func AppendFields(dst []string, line string) []string {
	start := 0
	for i := range len(line) {
		if line[i] == ' ' || line[i] == '\t' {
			if i > start {
				dst = append(dst, line[start:i])
			}
			start = i + 1
		}
	}
	if start < len(line) {
		dst = append(dst, line[start:])
	}
	return dst
}
