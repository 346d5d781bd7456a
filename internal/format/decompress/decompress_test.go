package decompress

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/screend/screend/internal/fault"
)

var content = strings.Repeat("1.5,2.25,3\n", 100)

func packed(t *testing.T) map[string][]byte {
	var gzipped bytes.Buffer
	w := gzip.NewWriter(&gzipped)
	if _, err := w.Write([]byte(content)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	encoder, err := zstd.NewWriter(nil)
	if err != nil {
		t.Fatal(err)
	}
	return map[string][]byte{"gzip": gzipped.Bytes(), "zstd": encoder.EncodeAll([]byte(content), nil)}
}

func unpack(data []byte) error {
	r, err := NewReader(bytes.NewReader(data), "f")
	if err != nil {
		return err
	}
	defer r.Close()
	_, err = io.Copy(io.Discard, r)
	return err
}

func TestOpenReadsEveryMember(t *testing.T) {
	forms := packed(t)
	forms["plain"] = []byte(content)
	forms["pzstd"] = slices.Concat([]byte("\x50\x2a\x4d\x18\x01\x00\x00\x00x"), forms["zstd"])
	for name, data := range forms {
		path := filepath.Join(t.TempDir(), "f")
		if err := os.WriteFile(path, slices.Concat(data, data), 0o600); err != nil {
			t.Fatal(err)
		}
		r, err := Open(path)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(r); err != nil || string(got) != content+content || r.Close() != nil {
			t.Errorf("%s: %d bytes, %v", name, len(got), err)
		}
	}
}

func TestCutAndDamagedStreamsAreErrors(t *testing.T) {
	for name, data := range packed(t) {
		for size := 4; size < len(data); size++ {
			if err := unpack(data[:size]); fault.ReasonOf(err) != fault.InvalidData {
				t.Errorf("%s cut to %d bytes: %v", name, size, err)
			}
		}
		data[len(data)-2]++
		if err := unpack(data); err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("%s with a changed byte: %v", name, err)
		}
	}
}

func TestOtherCompressorsAreNamed(t *testing.T) {
	if err := unpack([]byte("\xfd7zXZ\x00\x00\x04")); err == nil || !strings.Contains(err.Error(), "xz") {
		t.Errorf("got %v", err)
	}
}
