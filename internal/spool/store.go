package spool

import (
	"os"
	"sync"

	"github.com/screend/screend/internal/fault"
)

// memoryBytes is the most that a store holds before it moves to a file.
const memoryBytes = 4 << 20

// store is a growing run of bytes, safe for concurrent use.
type store struct {
	mu     sync.RWMutex
	size   int64
	memory []byte
	file   *os.File
}

// reserve adds room for size bytes and returns its offset.
func (s *store) reserve(size int) (int64, error) {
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

func (s *store) spill() error {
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

func (s *store) append(data []byte) (int64, error) {
	offset, err := s.reserve(len(data))
	if err != nil {
		return 0, err
	}
	return offset, s.writeAt(data, offset)
}

func (s *store) writeAt(data []byte, offset int64) error {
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

// readAt may be called only once writing is over.
func (s *store) readAt(data []byte, offset int64) error {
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

func (s *store) close() error {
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
