package columnar

import (
	"errors"
	"io"
)

// The types of Thrift's compact protocol, in which Parquet writes its footer and page headers.
const (
	thriftTrue = 1 + iota
	thriftFalse
	thriftByte
	thriftI16
	thriftI32
	thriftI64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	thriftMap
	thriftStruct
)

var errThrift = errors.New("its footer is malformed")

// skimmer walks Thrift values and keeps none. After an error it reads only zeros,
// which end every struct and list.
type skimmer struct {
	window      []byte // from start on
	start, size int64
	used        int
	more        io.ReaderAt // nil if the window has everything
	depth       int
	err         error
}

const windowBytes = 64 << 10

func newSkimmer(file io.ReaderAt, offset, size int64) *skimmer {
	return &skimmer{window: make([]byte, 0, min(size, windowBytes)), more: io.NewSectionReader(file, offset, size), size: size}
}

func (s *skimmer) at() int64 { return s.start + int64(s.used) }

func (s *skimmer) fail(err error) {
	if s.err == nil && err != nil {
		s.err, s.used = err, max(s.used, len(s.window))
	}
}

// reach moves the window on, if it lacks some bytes ahead.
func (s *skimmer) reach(count int) bool {
	if s.used+count > len(s.window) && s.more != nil && s.err == nil {
		s.start, s.used = s.at(), 0
		got, _ := s.more.ReadAt(s.window[:cap(s.window)], s.start)
		s.window = s.window[:got]
	}
	if s.used+count > len(s.window) {
		s.fail(errThrift)
	}
	return s.err == nil
}

func (s *skimmer) next() byte {
	if s.used >= len(s.window) && !s.reach(1) {
		return 0
	}
	s.used++
	return s.window[s.used-1]
}

func (s *skimmer) unsigned() (value uint64) {
	for shift := 0; shift < 64; shift += 7 {
		b := s.next()
		if value |= uint64(b&0x7f) << shift; b < 0x80 {
			return value
		}
	}
	s.fail(errThrift)
	return 0
}

func (s *skimmer) signed() int64 { return unzigzag(s.unsigned()) }

func unzigzag(zigzag uint64) int64 { return int64(zigzag>>1) ^ -int64(zigzag&1) }

// claim checks a count of things that take at least a byte each.
func (s *skimmer) claim(count uint64) int {
	if s.err != nil || count > uint64(max(s.size-s.at(), 0)) {
		s.fail(errOverlong)
		return 0
	}
	return int(count)
}

// pass skips a string, and says where it lies.
func (s *skimmer) pass() (offset, length int64) {
	count := s.claim(s.unsigned())
	s.used += count
	return s.at() - int64(count), int64(count)
}

// text reads a string, cut to a length that no real name reaches.
func (s *skimmer) text() (text string) {
	length := s.claim(s.unsigned())
	if kept := min(length, windowBytes); s.reach(kept) {
		text = string(s.window[s.used:][:kept])
	}
	s.used += length
	return text
}

// fields visits a struct's fields. Those for which read returns false are skipped.
func (s *skimmer) fields(read func(id int64, kind byte) bool) {
	var id int64
	for b := s.next(); b != 0; b = s.next() {
		if id += int64(b >> 4); b>>4 == 0 {
			id = s.signed()
		}
		if kind := b & 15; (read == nil || !read(id, kind)) && kind != thriftTrue && kind != thriftFalse {
			s.skip(kind)
		}
	}
}

// integer reads a field that is an integer or a boolean, if it has a target. The first target is for id 1.
func (s *skimmer) integer(id int64, kind byte, targets ...*int64) bool {
	if id < 1 || id > int64(len(targets)) || targets[id-1] == nil {
		return false
	}
	switch kind {
	case thriftTrue, thriftFalse:
		*targets[id-1] = int64(thriftFalse - kind)
	case thriftByte:
		*targets[id-1] = int64(s.next())
	case thriftI16, thriftI32, thriftI64:
		*targets[id-1] = s.signed()
	default:
		return false
	}
	return true
}

// integers reads a struct for its integers.
func (s *skimmer) integers(targets ...*int64) {
	s.fields(func(id int64, kind byte) bool { return s.integer(id, kind, targets...) })
}

// list calls read once for each element, which it must consume.
func (s *skimmer) list(read func(kind byte)) {
	b := s.next()
	count := uint64(b >> 4)
	if count == 15 {
		count = s.unsigned()
	}
	for left := s.claim(count); left > 0 && s.err == nil; left-- {
		read(b & 15)
	}
}

func (s *skimmer) skip(kind byte) {
	const maxDepth = 32
	if s.depth++; s.depth > maxDepth {
		s.fail(errThrift)
		kind = thriftByte
	}
	switch kind {
	case thriftTrue, thriftFalse, thriftByte:
		s.next()
	case thriftI16, thriftI32, thriftI64:
		s.unsigned()
	case thriftDouble:
		s.used += s.claim(8)
	case thriftBinary:
		s.pass()
	case thriftList, thriftSet:
		s.list(s.skip)
	case thriftStruct:
		s.fields(nil)
	default: // Parquet has no maps
		s.fail(errThrift)
	}
	s.depth--
}
