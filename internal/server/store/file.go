package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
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

// cause keeps the server's paths out of a client's message.
func cause(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

// Load gives the records of the last Save, or fault.StorageDamaged.
func (f *File) Load() (map[string][]byte, error) {
	records := map[string][]byte{}
	err := checkPages(f.path, true)
	if err == nil {
		err = transact(f.path, reading, func(tx *bolt.Tx) error { return f.read(tx.Bucket(bucketName), records) })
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
	stated, err := decodeManifest(bucket.Get(manifestKey), f)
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

// Rename gives the job to another owner. A crash leaves it whole, with the one or the other.
func (f *File) Rename(owner string) error {
	var err error
	if f.written.Version < version { // format 1 is sealed with the owner's name
		err = f.update(func(bool) (Records, []string) { return nil, nil }, 0)
	}
	path := filepath.Join(filepath.Dir(f.path), fileName(f.ID, owner))
	if err == nil {
		err = os.Rename(f.path, path)
	}
	if err != nil {
		return err
	}
	f.path, f.Owner = path, owner
	return syncDirOf(path)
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

// The ways to open a file. A draft is synced once, when it is complete.
var (
	reading  = bolt.Options{ReadOnly: true, PageSize: pageSize, Timeout: time.Second}
	writing  = bolt.Options{PageSize: pageSize, Timeout: time.Second}
	drafting = bolt.Options{NoSync: true, PageSize: pageSize, Timeout: time.Second}
)

// transact runs one transaction. bbolt meets damage with a panic or a stray read, which become errStale.
func transact(path string, options bolt.Options, work func(*bolt.Tx) error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if problem := recover(); problem != nil {
			err = fmt.Errorf("%w: %v", errStale, problem)
		}
	}()
	db, err := bolt.Open(path, 0o600, &options)
	if err != nil {
		return err
	}
	defer db.Close()
	if options.ReadOnly {
		return db.View(work)
	}
	return db.Update(work)
}
