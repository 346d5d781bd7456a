package columnar

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/mapped"
)

// footer says where each column's metadata lies within a Parquet footer.
// A position is a leaf of the schema.
type footer struct {
	file       *mapped.File
	offset     int64
	leaves     []span           // of their schema elements
	nested     map[int64]string // the leaves of nested fields; the first has the field's name
	rows       []int            // of each row group
	chunks     [][]uint32       // for each row group, where each leaf's chunk starts and the last ends
	writer     string
	pandasJSON span
}

type span struct{ start, end uint32 }

func readFooter(file *mapped.File) (*footer, error) {
	var tail [8]byte
	if file.Size() < 12 || file.Fill(tail[:], file.Size()-8) != nil || string(tail[4:]) != parquetMagic {
		return nil, errCutOff
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	if size > file.Size()-12 {
		return nil, errOverlong
	}
	f := &footer{file: file, offset: file.Size() - 8 - size, nested: map[int64]string{}}
	s := newSkimmer(file, f.offset, size)
	var claimedRows int64
	s.fields(func(id int64, kind byte) bool { // FileMetaData
		switch {
		case id == 2 && kind == thriftList:
			f.skimSchema(s)
		case id == 3 && kind == thriftI64:
			claimedRows = s.signed()
		case id == 4 && kind == thriftList:
			s.list(func(byte) { f.skimRowGroup(s) })
		case id == 5 && kind == thriftList:
			s.list(func(byte) { f.skimKeyValue(s) })
		case id == 6 && kind == thriftBinary:
			f.writer = s.text()
		default:
			return false
		}
		return true
	})
	for group, rows := range f.rows {
		if claimedRows -= int64(rows); rows < 0 || claimedRows < 0 || len(f.chunks[group]) != len(f.leaves)+1 {
			s.fail(errThrift)
		}
	}
	if claimedRows != 0 {
		s.fail(errOverlong)
	}
	return f, s.err
}

// skimSchema walks the schema's tree, which is listed depth first.
func (f *footer) skimSchema(s *skimmer) {
	var (
		pastRoot, named bool
		owed            int64 // elements that the present top-level field still has
		top             string
	)
	s.list(func(byte) {
		start := s.at
		name, children, isLeaf, repeated := skimElement(s)
		if !pastRoot {
			pastRoot = true
			return
		}
		flat := owed == 0 && isLeaf && !repeated
		if owed == 0 {
			top, named, owed = name, false, 1
		}
		if owed += children - 1; !isLeaf {
			return
		}
		if position := int64(len(f.leaves)); !flat && named {
			f.nested[position] = ""
		} else if !flat {
			f.nested[position], named = orUnnamed(top, position), true
		}
		f.leaves = append(f.leaves, span{uint32(start), uint32(s.at)})
	})
	if owed != 0 {
		s.fail(errThrift)
	}
}

func skimElement(s *skimmer) (name string, children int64, isLeaf, repeated bool) {
	s.fields(func(id int64, kind byte) bool { // SchemaElement
		switch {
		case id == 1:
			isLeaf = true
			return false
		case id == 3 && kind == thriftI32:
			repeated = s.signed() == 2
		case id == 4 && kind == thriftBinary:
			name = s.text()
		case id == 5 && kind == thriftI32:
			children = int64(s.claim(uint64(s.signed())))
		default:
			return false
		}
		return true
	})
	return name, children, isLeaf && children == 0, repeated
}

func (f *footer) skimRowGroup(s *skimmer) {
	var (
		rows   int64
		chunks []uint32
		fewest = int64(math.MaxInt64) // values in a chunk
	)
	s.fields(func(id int64, kind byte) bool { // RowGroup
		switch {
		case id == 1 && kind == thriftList:
			s.list(func(byte) {
				chunks = append(chunks, uint32(s.at))
				fewest = min(fewest, f.skimChunk(s))
			})
			chunks = append(chunks, uint32(s.at))
		case id == 3 && kind == thriftI64:
			rows = s.signed()
		default:
			return false
		}
		return true
	})
	if rows > fewest {
		s.fail(errOverlong)
	}
	f.rows, f.chunks = append(f.rows, int(rows)), append(f.chunks, chunks)
}

// skimChunk checks that a column's pages lie within this file, and returns its number of values.
func (f *footer) skimChunk(s *skimmer) (values int64) {
	size, data, dictionary := int64(-1), int64(0), int64(0)
	s.fields(func(id int64, kind byte) bool { // ColumnChunk
		switch {
		case id == 1 && kind == thriftBinary:
			if s.text() != "" {
				s.fail(errors.New("it only lists columns that other files hold"))
			}
		case id == 3 && kind == thriftStruct:
			s.fields(func(id int64, kind byte) bool { // ColumnMetaData
				switch {
				case id == 5 && kind == thriftI64:
					values = s.signed()
				case id == 7 && kind == thriftI64:
					size = s.signed()
				case id == 9 && kind == thriftI64:
					data = s.signed()
				case id == 11 && kind == thriftI64:
					dictionary = s.signed()
				default:
					return false
				}
				return true
			})
		default:
			return false
		}
		return true
	})
	if dictionary > 0 {
		data = min(data, dictionary)
	}
	if !within(data, size, f.file.Size()) {
		s.fail(errOverlong)
	}
	return values
}

func (f *footer) skimKeyValue(s *skimmer) {
	var key string
	s.fields(func(id int64, kind byte) bool { // KeyValue
		switch {
		case id == 1 && kind == thriftBinary:
			key = s.text()
		case id == 2 && kind == thriftBinary && key == "pandas":
			length := s.claim(s.unsigned())
			f.pandasJSON = span{uint32(s.at), uint32(s.at) + uint32(length)}
			s.discard(length)
		default:
			return false
		}
		return true
	})
}

func (f *footer) partRows() []int { return f.rows }

func (f *footer) pandas() io.Reader {
	return io.NewSectionReader(f.file, f.offset+int64(f.pandasJSON.start), int64(f.pandasJSON.end-f.pandasJSON.start))
}

// noGroup asks excerpt for the schema alone.
const noGroup = -1

// excerpt writes the footer that the file would have with only some flat columns and one row group.
func (f *footer) excerpt(out []byte, group int, run block.Range) ([]byte, error) {
	const next = 1 << 4 // in a field's header: its id is one more than the last
	columns := uint64(run.End - run.Start)
	list := func(count uint64) {
		out = binary.AppendUvarint(append(out, next|thriftList, 15<<4|thriftStruct), count)
	}
	integer := func(kind byte, value int64) { out = binary.AppendVarint(append(out, next|kind), value) }
	var err error
	original := func(start, end uint32) {
		out = append(out, make([]byte, end-start)...)
		err = errors.Join(err, f.file.Fill(out[len(out)-int(end-start):], f.offset+int64(start)))
	}

	out = out[:0]
	integer(thriftI32, 1) // version
	list(columns + 1)     // schema, from a root with no name
	out = append(out, 4*next|thriftBinary, 0)
	integer(thriftI32, int64(columns))
	out = append(out, 0)
	original(f.leaves[run.Start].start, f.leaves[run.End-1].end)
	if group == noGroup {
		integer(thriftI64, 0)
		list(0)
	} else {
		integer(thriftI64, int64(f.rows[group]))
		list(1)
		list(columns)
		original(f.chunks[group][run.Start], f.chunks[group][run.End])
		integer(thriftI64, 0) // total_byte_size
		integer(thriftI64, int64(f.rows[group]))
		out = append(out, 0)
	}
	out = binary.AppendUvarint(append(out, 2*next|thriftBinary), uint64(len(f.writer))) // created_by
	return append(append(out, f.writer...), 0), err
}

func orUnnamed(name string, position int64) string {
	if name == "" {
		return layout.Unnamed(position)
	}
	return name
}
