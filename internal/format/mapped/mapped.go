// Package mapped gives windows onto a file. A window is mapped where the platform
// allows and released after use, so that resident memory does not grow with the file.
package mapped

import (
	"errors"
	"io"
	"os"
	"runtime/debug"
	"sync"
	"unsafe"

	"github.com/screend/screend/internal/fault"
)

const (
	// residentBytes is what the windows of all cores may hold together.
	residentBytes = 64 << 20
	// Under copyBelow bytes, copying costs less than mapping.
	copyBelow = 256 << 10
)

// WindowBytes is the best size for a window when so many are in use at once.
func WindowBytes(windows int) int {
	return min(max(residentBytes/windows, 1<<20), 32<<20)
}

// File is a regular file that is not meant to change while it is open.
// Its methods are safe for concurrent use.
type File struct {
	file    *os.File
	opened  os.FileInfo
	buffers sync.Pool
}

// Open opens a file for reading.
func Open(path string) (*File, error) {
	// Checked first, because opening a pipe can block.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fault.New(fault.InvalidData, "%q is not a regular file; this format is not read in order, so save it to disk first", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.New(fault.InvalidData, "cannot open %q: %v", path, errors.Unwrap(err))
	}
	info, err := file.Stat()
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &File{file: file, opened: info}, nil
}

// Reopen opens a closed file again. Unchanged goes on comparing it with the first opening.
func (f *File) Reopen() (*File, error) {
	file, err := os.Open(f.Path())
	if err != nil {
		return nil, fault.New(fault.DataChanged, "cannot open %q again: %v", f.Path(), errors.Unwrap(err))
	}
	return &File{file: file, opened: f.opened}, nil
}

// Path is the path that the file was opened by.
func (f *File) Path() string { return f.file.Name() }

// Size is the file's length when it was opened.
func (f *File) Size() int64 { return f.opened.Size() }

// Close releases the file. No window may be in use.
func (f *File) Close() error { return f.file.Close() }

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(p []byte, offset int64) (int, error) { return f.file.ReadAt(p, offset) }

// Fill copies bytes that lay within the file when it was opened.
func (f *File) Fill(p []byte, offset int64) error {
	_, err := f.file.ReadAt(p, offset)
	if errors.Is(err, io.EOF) {
		return f.lost()
	}
	return err
}

// Unchanged returns an error if the file was written to since it was opened. Call it
// after reading: the last page of a file that was cut short reads as zeros.
func (f *File) Unchanged() error {
	now, err := f.file.Stat()
	if errors.Is(err, os.ErrClosed) {
		now, err = os.Stat(f.Path())
	}
	if err != nil {
		return err
	}
	if now.Size() != f.Size() || !now.ModTime().Equal(f.opened.ModTime()) {
		return fault.New(fault.DataChanged, "%q changed while it was being read; run again once nothing writes to it", f.Path())
	}
	return nil
}

func (f *File) lost() error {
	if err := f.Unchanged(); err != nil {
		return err
	}
	return fault.New(fault.InvalidData, "part of %q could not be read; check the disk or mount that holds it", f.Path())
}

// View calls use with read-only bytes that are valid until it returns. If the file
// loses them meanwhile, use is unwound and View returns an error, provided that
// they are touched only on the calling goroutine.
func (f *File) View(offset int64, length int, use func([]byte) error) (err error) {
	if length < copyBelow {
		return f.viewCopy(offset, length, use)
	}
	region, skip, ok := f.mapRegion(offset, length)
	if !ok {
		return f.viewCopy(offset, length, use)
	}
	defer unmap(region)
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); isFaultIn(region, cause) {
			err = f.lost()
		} else if cause != nil {
			panic(cause)
		}
	}()
	return use(region[skip : skip+length : skip+length])
}

func isFaultIn(region []byte, cause any) bool {
	at, ok := cause.(interface{ Addr() uintptr })
	return ok && at.Addr()-uintptr(unsafe.Pointer(unsafe.SliceData(region))) < uintptr(len(region))
}

func (f *File) viewCopy(offset int64, length int, use func([]byte) error) error {
	buffer, _ := f.buffers.Get().(*[]byte)
	if buffer == nil || len(*buffer) < length {
		buffer = new(make([]byte, length))
	}
	defer f.buffers.Put(buffer)
	window := (*buffer)[:length:length]
	if err := f.Fill(window, offset); err != nil {
		return err
	}
	return use(window)
}
