package text

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/klauspost/compress/gzip"

	"github.com/screend/screend/internal/format/source"
)

func write(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "table")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func checkOpens(t *testing.T, request source.Request) {
	t.Helper()
	request.Take = list("y")
	file, err := Open(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := contentOf(file); err != nil || got.String() != cleanRead {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestCompressedFile(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(clean)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	var done, total int64
	checkOpens(t, source.Request{Path: write(t, packed.Bytes()), Progress: func(d, t int64) { done, total = d, t }})
	if size := int64(packed.Len()); done != size || total != size {
		t.Errorf("progress ended at %d of %d, want %d", done, total, size)
	}
	for size := 2; size < packed.Len(); size++ {
		if _, err := load(packed.String()[:size], none, 0); err == nil {
			t.Errorf("the first %d bytes were accepted", size)
		} else {
			checkMentions(t, "cut", err.Error(), "cut off")
		}
	}
}

func pipeToStdin(t *testing.T) *os.File {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	stdin := os.Stdin
	os.Stdin = r
	t.Cleanup(func() {
		os.Stdin = stdin
		w.Close()
		r.Close()
	})
	return w
}

func TestStandardInput(t *testing.T) {
	w := pipeToStdin(t)
	if _, err := w.WriteString(clean); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	checkOpens(t, source.Request{Path: "-"})
}

func TestCancellingEndsTheWaitForASilentPipe(t *testing.T) {
	if _, err := pipeToStdin(t).WriteString(clean); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Open(ctx, source.Request{Path: "-", Progress: func(_, _ int64) { go cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
