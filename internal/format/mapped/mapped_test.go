package mapped

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/screend/screend/internal/fault"
)

func randomFile(t *testing.T) (*File, []byte) {
	content := make([]byte, 9<<20+5)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	path := filepath.Join(t.TempDir(), "data")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	return file, content
}

func TestWindowsHoldTheFilesBytes(t *testing.T) {
	file, content := randomFile(t)
	for _, length := range []int{1, 4097, copyBelow + 1, 5<<20 + 3} {
		for _, offset := range []int{0, 3, 2<<20 - 1, len(content) - length} {
			same := false
			err := file.View(int64(offset), length, func(window []byte) error {
				same = bytes.Equal(window, content[offset:offset+length])
				return nil
			})
			if err != nil || !same {
				t.Errorf("%d bytes at %d: same = %v, error %v", length, offset, same, err)
			}
		}
	}
}

func TestTruncationIsAnError(t *testing.T) {
	file, content := randomFile(t)
	err := file.View(0, len(content), func(window []byte) error {
		if err := os.Truncate(file.Path(), 100); err != nil {
			t.Skip(err)
		}
		if bytes.Count(window, []byte{7}) == bytes.Count(content, []byte{7}) { // where windows are copies
			return file.Unchanged()
		}
		return nil
	})
	for _, err := range []error{err, file.Fill(make([]byte, 8), 1000), file.Unchanged()} {
		if fault.ReasonOf(err) != fault.DataChanged {
			t.Errorf("got %v, want a changed file", err)
		}
	}
}

func TestOtherPanicsPassThrough(t *testing.T) {
	file, content := randomFile(t)
	defer func() {
		if cause := recover(); cause != "ours" {
			t.Errorf("recovered %v", cause)
		}
	}()
	_ = file.View(0, len(content), func([]byte) error { panic("ours") })
}
