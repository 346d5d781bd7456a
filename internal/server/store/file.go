package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/screend/screend/internal/fault"
)

var (
	bucketName = []byte("job")
	// manifestKey is outside the printable keys of a job's own records.
	manifestKey = []byte{0}

	errStale = errors.New("the file is not as the last write left it")
)

// File is one job's records. It is open only during a call, so that bbolt's mapped
// pages do not count against the server's memory. Calls must not overlap.
type File struct {
	ID, Owner string
	// Created is stored by the first Save, and set by Load.
	Created time.Time

	path string
	// written is what the file should hold; zero if it must be written whole.
	written manifest
}

// Changes gives the records that differ from those last saved or loaded, or all of them.
type Changes func(all bool) (put map[string][]byte, remove []string)

// Save is durable and whole when it returns nil. After an error it may be tried again.
func (f *File) Save(changes Changes) error {
	err := errStale
	if f.written != (manifest{}) {
		err = f.update(changes)
	}
	if errors.Is(err, errStale) {
		err = f.rewrite(changes)
	}
	if err != nil {
		return fault.New(fault.StorageFailed, "the server could not store the job, so this call counts for nothing (%v); "+
			"retry once its state directory can be written", cause(err))
	}
	return nil
}

// Compact is Save into a new file, which leaves no removed record behind in a free page.
func (f *File) Compact(changes Changes) error {
	f.written = manifest{}
	return f.Save(changes)
}

// cause keeps the server's paths out of a client's message.
func cause(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

// update gives errStale if the file is gone or damaged, or holds a write that reported failure.
func (f *File) update(changes Changes) error {
	if checkPages(f.path, false) != nil {
		return errStale
	}
	next := f.written
	next.Version = version
	err := transact(f.path, false, func(tx *bolt.Tx) error {
		bucket := tx.Bucket(bucketName)
		if bucket == nil || !bytes.Equal(bucket.Get(manifestKey), f.written.encode(f.name())) {
			return errStale
		}
		put, remove := changes(false)
		return f.apply(bucket, &next, put, remove)
	})
	if err == nil {
		f.written = next
	}
	return err
}

func (f *File) rewrite(changes Changes) error {
	next := manifest{Version: version, Created: f.Created.UnixNano()}
	err := replace(f.path, func(draft string) error {
		return transact(draft, false, func(tx *bolt.Tx) error {
			bucket, err := tx.CreateBucket(bucketName)
			if err != nil {
				return err
			}
			put, _ := changes(true)
			return f.apply(bucket, &next, put, nil)
		})
	})
	if err == nil {
		f.written = next
	}
	return err
}

func (f *File) apply(bucket *bolt.Bucket, m *manifest, put map[string][]byte, remove []string) error {
	// bbolt splits pages only at the commit, so keys out of order would cost their number squared.
	keys := slices.Sorted(maps.Keys(put))
	for _, name := range slices.Concat(remove, keys) {
		key := []byte(name)
		if found, old := bucket.Cursor().Seek(key); bytes.Equal(found, key) {
			m.remove(key, old)
		}
		var err error
		if value, kept := put[name]; kept {
			m.add(key, value)
			err = bucket.Put(key, value)
		} else {
			err = bucket.Delete(key)
		}
		if err != nil {
			return err
		}
	}
	return bucket.Put(manifestKey, m.encode(f.name()))
}

// Load gives the records of the last Save, or fault.StorageDamaged.
func (f *File) Load() (map[string][]byte, error) {
	records := map[string][]byte{}
	err := checkPages(f.path, true)
	if err == nil {
		err = transact(f.path, true, func(tx *bolt.Tx) error { return f.read(tx.Bucket(bucketName), records) })
	}
	if err != nil {
		return nil, fault.New(fault.StorageDamaged, "the job's file %q cannot be used: %v; restore it and restart the server, "+
			"or delete the job and run it again", f.name(), cause(err))
	}
	return records, nil
}

func (f *File) read(bucket *bolt.Bucket, records map[string][]byte) error {
	if bucket == nil {
		return errors.New("it holds no job")
	}
	stated, err := decodeManifest(bucket.Get(manifestKey), f.name())
	if err != nil {
		return err
	}
	found := manifest{Version: stated.Version, Created: stated.Created}
	for key, value := range entries(bucket) {
		if !bytes.Equal(key, manifestKey) {
			found.add(key, value)
			records[string(key)] = bytes.Clone(value)
		}
	}
	if found != stated {
		return fmt.Errorf("its %d records do not match the checksum of the %d that were written", found.Records, stated.Records)
	}
	f.written, f.Created = stated, time.Unix(0, stated.Created)
	return nil
}

func entries(bucket *bolt.Bucket) func(yield func(key, value []byte) bool) {
	return func(yield func(key, value []byte) bool) {
		cursor := bucket.Cursor()
		for key, value := cursor.First(); key != nil && yield(key, value); {
			key, value = cursor.Next()
		}
	}
}

// Remove deletes the file for good.
func (f *File) Remove() error {
	err := os.Remove(f.path)
	if err == nil {
		err = syncDirOf(f.path)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fault.New(fault.StorageFailed, "the server could not delete the job's file (%v); retry once its state directory can be written", cause(err))
	}
	return nil
}

func (f *File) name() string { return filepath.Base(f.path) }

// transact runs one transaction. bbolt meets damage with a panic or a stray read, which become errStale.
func transact(path string, readOnly bool, work func(*bolt.Tx) error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if problem := recover(); problem != nil {
			err = fmt.Errorf("%w: %v", errStale, problem)
		}
	}()
	db, err := bolt.Open(path, 0o600, &bolt.Options{ReadOnly: readOnly, PageSize: pageSize, Timeout: time.Second})
	if err != nil {
		return err
	}
	defer db.Close()
	if readOnly {
		return db.View(work)
	}
	return db.Update(work)
}
