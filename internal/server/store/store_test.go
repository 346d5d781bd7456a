package store

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/screend/screend/internal/fault"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// history is a job's file and the records that it should hold.
type history struct {
	dir      *Dir
	file     *File
	records  map[string][]byte
	random   *rand.Rand
	rewrites int
	room     int64
}

func newHistory(t *testing.T, saves int) *history {
	dir, err := Open(t.TempDir())
	must(t, err)
	t.Cleanup(func() { dir.Close() })
	h := &history{dir: dir, file: dir.File("id", "owner"), records: map[string][]byte{}, random: rand.New(rand.NewPCG(1, 2)), room: 1 << 30}
	h.file.Created = time.Unix(1_700_000_000, 5)
	for range saves {
		must(t, h.save())
	}
	return h
}

func (h *history) save() error {
	next, put := maps.Clone(h.records), map[string][]byte{}
	var remove []string
	for _, i := range h.random.Perm(60)[:20] {
		key := fmt.Sprint("column/", i)
		if h.random.IntN(3) == 0 {
			remove = append(remove, key)
			delete(next, key)
			continue
		}
		put[key] = bytes.Repeat([]byte{byte(h.random.Uint32())}, []int{0, 9, 300, 5000}[h.random.IntN(4)])
		next[key] = put[key]
	}
	err := h.file.Save(func(all bool) (Records, []string) {
		if all {
			h.rewrites++
			return lazily(next), nil
		}
		return lazily(put), remove
	}, h.room)
	if err == nil {
		h.records = next
	}
	return err
}

func lazily(values map[string][]byte) Records {
	records := Records{}
	for key, value := range values {
		records[key] = func() []byte { return value }
	}
	return records
}

// reload fails the test on anything but the right records or a report of damage.
func (h *history) reload(t *testing.T) (damage error) {
	t.Helper()
	file := h.dir.File("id", "owner")
	records, err := file.Load()
	if err != nil && fault.ReasonOf(err) != fault.StorageDamaged {
		t.Fatal(err)
	}
	if err == nil && (!maps.EqualFunc(records, h.records, bytes.Equal) || !file.Created.Equal(h.file.Created)) {
		t.Fatal("wrong records were loaded")
	}
	return err
}

func (h *history) edit(t *testing.T, change func([]byte) []byte) {
	data, err := os.ReadFile(h.file.path)
	must(t, err)
	must(t, os.WriteFile(h.file.path, change(data), 0o600))
}

func TestSavesWriteOnlyTheirChanges(t *testing.T) {
	h := newHistory(t, 0)
	for range 60 {
		must(t, h.save())
		must(t, h.reload(t))
	}
	files, err := h.dir.Files()
	must(t, err)
	if len(files) != 1 || files[0].ID != "id" || files[0].Owner != "owner" {
		t.Fatalf("listed %v", files)
	}
	h.file = files[0]
	_, err = h.file.Load()
	must(t, err)
	must(t, h.save())
	must(t, h.reload(t))
	if h.rewrites != 1 {
		t.Errorf("the whole job was written %d times", h.rewrites)
	}
}

func TestNamedDamage(t *testing.T) {
	inBolt := func(change func(*bolt.Bucket) error) func(*testing.T, *history) {
		return func(t *testing.T, h *history) {
			must(t, transact(h.file.path, writing, func(tx *bolt.Tx) error { return change(tx.Bucket(bucketName)) }))
		}
	}
	inBytes := func(change func([]byte) []byte) func(*testing.T, *history) {
		return func(t *testing.T, h *history) { h.edit(t, change) }
	}
	for name, damage := range map[string]func(*testing.T, *history){
		"emptied":          inBytes(func([]byte) []byte { return nil }),
		"cut off":          inBytes(func(b []byte) []byte { return b[:5*pageSize] }),
		"zeroed":           inBytes(func(b []byte) []byte { clear(b[2*pageSize:]); return b }),
		"first meta page":  inBytes(func(b []byte) []byte { b[40]++; return b }),
		"second meta page": inBytes(func(b []byte) []byte { b[pageSize+40]++; return b }),
		"looped tree": inBytes(func(b []byte) []byte {
			for page := range slices.Chunk(b, pageSize) {
				if le.Uint16(page[8:]) == branchPage {
					copy(page[headerSize+8:], page[:8])
				}
			}
			return b
		}),
		"lost record":   inBolt(func(b *bolt.Bucket) error { key, _ := b.Cursor().Last(); return b.Delete(key) }),
		"changed value": inBolt(func(b *bolt.Bucket) error { key, _ := b.Cursor().Last(); return b.Put(key, []byte("other")) }),
		"extra record":  inBolt(func(b *bolt.Bucket) error { return b.Put([]byte("extra"), nil) }),
		"lost manifest": inBolt(func(b *bolt.Bucket) error { return b.Delete(manifestKey) }),
		"newer version": inBolt(func(b *bolt.Bucket) error {
			m, _ := decodeManifest(b.Get(manifestKey), &File{ID: "id"})
			m.Version++
			return b.Put(manifestKey, m.encode(&File{ID: "id"}))
		}),
		"another job's file": func(t *testing.T, h *history) {
			other := h.dir.File("other", "owner")
			must(t, other.Save(func(bool) (Records, []string) { return lazily(h.records), nil }, h.room))
			must(t, os.Rename(other.path, h.file.path))
		},
	} {
		t.Run(name, func(t *testing.T) {
			h := newHistory(t, 4)
			damage(t, h)
			if err := h.reload(t); err == nil || !strings.Contains(err.Error(), "id.owner.job") {
				t.Errorf("got %v", err)
			}
		})
	}
}

// A flip in unused space is harmless, but then the file must also take further writes.
func TestFlippedBitsNeverGiveWrongRecords(t *testing.T) {
	h := newHistory(t, 5)
	clean, err := os.ReadFile(h.file.path)
	must(t, err)
	records, written, caught := h.records, h.file.written, 0
	const trials = 1200
	for trial := range trials {
		data := bytes.Clone(clean)
		within := []int{pageSize, 96, 16}[trial%3] // most of the structure is at the start of a page
		data[h.random.IntN(24)*pageSize+h.random.IntN(within)] ^= 1 << h.random.IntN(8)
		must(t, os.WriteFile(h.file.path, data, 0o600))
		h.records, h.file.written = records, written
		if h.reload(t) != nil {
			caught++
		} else if trial%10 == 0 {
			must(t, h.save())
			must(t, h.reload(t))
		}
	}
	if caught < trials/4 {
		t.Errorf("only %d flips hit anything", caught)
	}
}

func TestSaveMendsAFileSpoiledWhileRunning(t *testing.T) {
	h := newHistory(t, 2)
	stale, err := os.ReadFile(h.file.path)
	must(t, err)
	for _, spoil := range []func(){
		func() { must(t, os.Remove(h.file.path)) },
		func() { must(t, os.WriteFile(h.file.path, stale, 0o600)) },
		func() { must(t, os.Truncate(h.file.path, 3*pageSize)) },
	} {
		spoil()
		must(t, h.save())
		must(t, h.reload(t))
	}
}

func TestOneServerForEachDirectory(t *testing.T) {
	h := newHistory(t, 0)
	if _, err := Open(h.dir.path); err == nil || !strings.Contains(err.Error(), "another screend") {
		t.Errorf("got %v", err)
	}
}

func TestDirectoryVersion(t *testing.T) {
	for text, want := range map[string]string{"screend state 3\n": "upgrade screend", "scre": "damaged", "": "damaged"} {
		path := t.TempDir()
		must(t, os.WriteFile(filepath.Join(path, versionFile), []byte(text), 0o600))
		if _, err := Open(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestFormat1IsMarkedBeforeAnythingIsWritten(t *testing.T) {
	h := newHistory(t, 2)
	h.asFormat1(t)
	must(t, h.dir.Close())
	format := filepath.Join(h.dir.path, versionFile)
	must(t, os.WriteFile(format, []byte("screend state 1\n"), 0o600))

	// A directory that cannot be marked is not opened.
	must(t, os.MkdirAll(filepath.Join(format+draftSuffix, "obstacle"), 0o700))
	if _, err := Open(h.dir.path); fault.ReasonOf(err) != fault.StorageFailed {
		t.Fatalf("got %v", err)
	}
	must(t, os.RemoveAll(format+draftSuffix))

	must(t, os.WriteFile(format+draftSuffix, []byte("screend st"), 0o600)) // as a crash while marking leaves it
	var err error
	h.dir, err = Open(h.dir.path)
	must(t, err)
	if text, err := os.ReadFile(format); string(text) != "screend state 2\n" {
		t.Fatalf("FORMAT holds %q, %v", text, err)
	}
	for _, want := range []uint64{1, 2} { // a job's own mark changes with its first write
		h.file = h.dir.File("id", "owner")
		if _, err := h.file.Load(); err != nil || h.file.written.Version != want {
			t.Fatalf("the job has format %d, want %d: %v", h.file.written.Version, want, err)
		}
		must(t, h.save())
		must(t, h.reload(t))
	}
}

func (h *history) asFormat1(t *testing.T) {
	h.file.written.Version = 1
	must(t, transact(h.file.path, writing, func(tx *bolt.Tx) error { return tx.Bucket(bucketName).Put(manifestKey, h.file.written.encode(h.file)) }))
}

func TestAFileOfFormat1ChangesOwner(t *testing.T) {
	h := newHistory(t, 2)
	h.asFormat1(t)
	obstacle := h.dir.File("id", "heir").path
	must(t, os.Mkdir(obstacle, 0o700))
	if h.file.Rename("heir") == nil {
		t.Fatal("the file took a directory's place")
	}
	must(t, h.reload(t)) // as after a crash between the two steps
	must(t, os.Remove(obstacle))
	must(t, h.file.Rename("heir"))
	must(t, h.save())
	files, err := h.dir.Files()
	must(t, err)
	if records, err := files[0].Load(); len(files) != 1 || files[0].Owner != "heir" || !maps.EqualFunc(records, h.records, bytes.Equal) {
		t.Errorf("listed %v, %v", files, err)
	}
}

func TestChangesBeyondTheRoomAreWrittenWholeInBatches(t *testing.T) {
	h := newHistory(t, 0)
	h.room = 30_000
	for range 20 {
		must(t, h.save())
		must(t, h.reload(t))
	}
	if h.rewrites < 15 {
		t.Errorf("the whole job was written %d times", h.rewrites)
	}
}
