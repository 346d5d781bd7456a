package spool

import (
	"os"
	"sync"

	"github.com/screend/screend/internal/fault"
)

// memoryBytes is the most that a store holds before it moves to a file.
const memoryBytes = 4 << 20

// Store is a growing run of bytes, in memory and then in a file. The zero value is empty and ready.
type Store struct {
	mu     sync.RWMutex
	size   int64
	memory []byte
	file   *os.File
}

// reserve adds room for size bytes and returns its offset.
func (s *Store) reserve(size int) (int64, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == nil && s.size+int64(size) > memoryBytes {
		if err := s.spill(); err != nil {
			return 0, storageFault(err)
		}
	}
	if s.file == nil {
		s.memory = append(s.memory, make([]byte, size)...)
	}
	s.size += int64(size)
	return s.size - int64(size), nil
}

func (s *Store) spill() error {
	file, err := createUnnamed()
	if err != nil {
		return err
	}
	if _, err := file.Write(s.memory); err != nil {
		file.Close()
		return err
	}
	s.file, s.memory = file, nil
	return nil
}

// Append copies data to the end and returns its offset. It is safe for concurrent use.
func (s *Store) Append(data []byte) (int64, error) {
	offset, err := s.reserve(len(data))
	if err != nil {
		return 0, err
	}
	return offset, s.writeAt(data, offset)
}

func (s *Store) writeAt(data []byte, offset int64) error {
	s.mu.RLock()
	file := s.file
	if file == nil {
		copy(s.memory[offset:], data)
	}
	s.mu.RUnlock()
	if file == nil {
		return nil
	}
	_, err := file.WriteAt(data, offset)
	return storageFault(err)
}

// ReadAt fills data. It may run beside other reads, but not beside Append.
func (s *Store) ReadAt(data []byte, offset int64) error {
	if s.file != nil {
		_, err := s.file.ReadAt(data, offset)
		return storageFault(err)
	}
	if offset+int64(len(data)) > int64(len(s.memory)) {
		return storageFault(os.ErrClosed)
	}
	copy(data, s.memory[offset:])
	return nil
}

// Close frees the bytes. It may be called more than once.
func (s *Store) Close() error {
	file := s.file
	s.file, s.memory = nil, nil
	if file == nil {
		return nil
	}
	return file.Close()
}

func storageFault(err error) error {
	if err == nil {
		return nil
	}
	return fault.New(fault.StorageFailed,
		"cannot keep a temporary copy of the data in %q: %v; set %s to a folder with room for up to 8 bytes a value",
		os.TempDir(), err, folderVariable)
}
