// Package store keeps each job's records in a bbolt file of its own, so that
// damage to one job spares the rest. docs/state-format.md describes the directory.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/gofrs/flock"

	"github.com/screend/screend/internal/fault"
)

const (
	version     = 2
	versionFile = "FORMAT"
	versionText = "screend state "
	lockFile    = "LOCK"
	jobSuffix   = ".job"
	draftSuffix = ".draft"
)

// Dir is a state directory that this process has to itself.
type Dir struct {
	path string
	lock *flock.Flock
}

// Open locks a state directory, making it if need be.
func Open(path string) (*Dir, error) {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, fault.New(fault.StorageFailed, "cannot make the state directory: %v", err)
	}
	d := &Dir{path: path, lock: flock.New(filepath.Join(path, lockFile))}
	switch locked, err := d.lock.TryLock(); {
	case err != nil:
		return nil, fault.New(fault.StorageFailed, "cannot lock the state directory: %v", err)
	case !locked:
		return nil, fault.New(fault.StorageFailed, "another screend is using the state directory %q; stop it, or choose another directory", path)
	}
	if err := d.claimVersion(); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// Close lets another process have the directory.
func (d *Dir) Close() error { return d.lock.Close() }

// claimVersion marks an older directory before anything is written to it, since
// an older release would ignore the fields that it does not know.
func (d *Dir) claimVersion() error {
	path := filepath.Join(d.path, versionFile)
	text, err := os.ReadFile(path)
	if err == nil {
		if found, err := parseVersion(path, string(text)); err != nil || found == version {
			return err
		}
	}
	if err == nil || errors.Is(err, fs.ErrNotExist) {
		err = replace(path, writeVersion)
	}
	if err != nil {
		return fault.New(fault.StorageFailed, "cannot use the state directory: %v", err)
	}
	return nil
}

func parseVersion(path, text string) (int, error) {
	number, named := strings.CutPrefix(strings.TrimSpace(text), versionText)
	found, err := strconv.Atoi(number)
	switch {
	case !named || err != nil || found < 1:
		return 0, fault.New(fault.StorageDamaged, "%q is damaged; delete it, and each job's own version will be checked instead", path)
	case found > version:
		return 0, fault.New(fault.StorageDamaged, "%q says format %d, but this screend reads up to %d; upgrade screend", path, found, version)
	}
	return found, nil
}

func writeVersion(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(file, "%s%d\n", versionText, version)
	return errors.Join(err, file.Sync(), file.Close())
}

// Files lists the stored jobs, and removes the drafts that a crash left.
func (d *Dir) Files() ([]*File, error) {
	entries, err := os.ReadDir(d.path)
	if err != nil {
		return nil, fault.New(fault.StorageFailed, "cannot list the state directory: %v", err)
	}
	var files []*File
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), jobSuffix+draftSuffix) {
			_ = os.Remove(filepath.Join(d.path, entry.Name())) // it only wastes space
		}
		name, isJob := strings.CutSuffix(entry.Name(), jobSuffix)
		if id, owner, ok := strings.Cut(name, "."); isJob && ok {
			files = append(files, d.File(id, owner))
		}
	}
	return files, nil
}

// File names a job's file, which need not exist yet. Both id and owner must be fit for a file name.
func (d *Dir) File(id, owner string) *File {
	return &File{ID: id, Owner: owner, path: filepath.Join(d.path, fileName(id, owner))}
}

func fileName(id, owner string) string { return id + "." + owner + jobSuffix }

// replace has write make and sync a draft, which then takes path's place in one durable step.
func replace(path string, write func(draft string) error) error {
	draft := path + draftSuffix
	_ = os.Remove(draft) // there is seldom one; if it stays, write reports that
	err := write(draft)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
		return err
	}
	return syncDirOf(path)
}

func syncDirOf(path string) error {
	if runtime.GOOS == "windows" { // which cannot sync a directory
		return nil
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
