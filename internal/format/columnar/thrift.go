package columnar

import (
	"bufio"
	"errors"
	"io"
)

// The types of Thrift's compact protocol, in which Parquet writes its footer.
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
	in       *bufio.Reader
	at, size int64
	depth    int
	err      error
}

func newSkimmer(file io.ReaderAt, offset, size int64) *skimmer {
	return &skimmer{in: bufio.NewReaderSize(io.NewSectionReader(file, offset, size), 64<<10), size: size}
}

func (s *skimmer) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *skimmer) next() byte {
	if s.err != nil {
		return 0
	}
	b, err := s.in.ReadByte()
	if err != nil {
		s.fail(errThrift)
	}
	s.at++
	return b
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

func (s *skimmer) signed() int64 {
	zigzag := s.unsigned()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

// claim checks a count of things that take at least a byte each.
func (s *skimmer) claim(count uint64) int {
	if s.err != nil || count > uint64(s.size-s.at) {
		s.fail(errOverlong)
		return 0
	}
	return int(count)
}

func (s *skimmer) discard(count int) {
	if _, err := s.in.Discard(count); err != nil {
		s.fail(errThrift)
	}
	s.at += int64(count)
}

// text reads a string, cut to a length that no real name reaches.
func (s *skimmer) text() string {
	length := s.claim(s.unsigned())
	start, _ := s.in.Peek(min(length, s.in.Size()))
	text := string(start)
	s.discard(length)
	return text
}

// fields visits a struct's fields. Those for which read returns false are skipped.
func (s *skimmer) fields(read func(id int64, kind byte) bool) {
	var id int64
	for b := s.next(); b != 0; b = s.next() {
		if id += int64(b >> 4); b>>4 == 0 {
			id = s.signed()
		}
		if kind := b & 15; kind != thriftTrue && kind != thriftFalse && (read == nil || !read(id, kind)) {
			s.skip(kind)
		}
	}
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
		s.discard(8)
	case thriftBinary:
		s.discard(s.claim(s.unsigned()))
	case thriftList, thriftSet:
		s.list(s.skip)
	case thriftStruct:
		s.fields(nil)
	default: // Parquet has no maps
		s.fail(errThrift)
	}
	s.depth--
}
