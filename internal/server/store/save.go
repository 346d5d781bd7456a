package store

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/screend/screend/internal/fault"
)

// The memory that a transaction takes for each byte of its records.
const (
	// A new file needs the record, and its page.
	draftCost = 4
	// A change also reads and rewrites the three records that share its page.
	updateCost = 12
)

var errTooLarge = errors.New("the changes are too many for one transaction")

// Records are encoded only when they are written, so that few are in memory at once.
type Records = map[string]func() []byte

// Changes gives the records that differ from those last saved or loaded, or all of them.
type Changes func(all bool) (put Records, remove []string)

// Save is durable and whole when it returns nil. After an error it may be tried again.
// It takes about room bytes of memory, beyond a few copies of the largest record.
func (f *File) Save(changes Changes, room int64) error {
	err := errStale
	if f.written != (manifest{}) {
		err = f.update(changes, room/updateCost)
	}
	if errors.Is(err, errStale) || errors.Is(err, errTooLarge) {
		err = f.rewrite(changes, room/draftCost)
	}
	if err != nil {
		return fault.New(fault.StorageFailed, "the server could not store the job, so this call counts for nothing (%v); "+
			"retry once its state directory can be written", cause(err))
	}
	return nil
}

// Compact is Save into a new file, which leaves no removed record behind in a free page.
func (f *File) Compact(changes Changes, room int64) error {
	f.written = manifest{}
	return f.Save(changes, room)
}

// update gives errStale if the file is gone or damaged, or holds a write that reported failure.
func (f *File) update(changes Changes, limit int64) error {
	if checkPages(f.path, false) != nil {
		return errStale
	}
	next := f.written
	next.Version = version
	err := transact(f.path, writing, func(tx *bolt.Tx) error {
		bucket := tx.Bucket(bucketName)
		if bucket == nil || !bytes.Equal(bucket.Get(manifestKey), f.written.encode(f)) {
			return errStale
		}
		put, remove := changes(false)
		left, err := f.apply(bucket, &next, put, slices.Concat(remove, inOrder(put)), limit)
		if err == nil && len(left) > 0 {
			return errTooLarge
		}
		return err
	})
	if err == nil {
		f.written = next
	}
	return err
}

func (f *File) rewrite(changes Changes, batch int64) error {
	next := manifest{Version: version, Created: f.Created.UnixNano()}
	put, _ := changes(true)
	err := replace(f.path, func(draft string) (err error) {
		for left, more := inOrder(put), true; more && err == nil; more = len(left) > 0 {
			err = transact(draft, drafting, func(tx *bolt.Tx) error {
				bucket, err := tx.CreateBucketIfNotExists(bucketName)
				if err == nil {
					left, err = f.apply(bucket, &next, put, left, batch)
				}
				return err
			})
		}
		if err != nil {
			return err
		}
		file, err := os.OpenFile(draft, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(file.Sync(), file.Close())
	})
	if err == nil {
		f.written = next
	}
	return err
}

// bbolt splits pages only at the commit, so keys out of order would cost their number squared.
func inOrder(put Records) []string { return slices.Sorted(maps.Keys(put)) }

// apply writes or removes one key after another until limit bytes have changed, and the manifest after the last.
func (f *File) apply(bucket *bolt.Bucket, m *manifest, put Records, keys []string, limit int64) (left []string, err error) {
	for i, name := range keys {
		if limit < 0 {
			return keys[i:], nil
		}
		key := []byte(name)
		if found, old := bucket.Cursor().Seek(key); bytes.Equal(found, key) {
			m.remove(key, old)
			limit -= int64(len(old))
		}
		if encode, kept := put[name]; kept {
			value := encode()
			m.add(key, value)
			limit -= int64(len(value))
			err = bucket.Put(key, value)
		} else {
			err = bucket.Delete(key)
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, bucket.Put(manifestKey, m.encode(f))
}
