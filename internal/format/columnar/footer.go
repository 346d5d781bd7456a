package columnar

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/screend/screend/internal/format/mapped"
)

// chunk says where one column of one row group lies, and how it is stored.
type chunk struct {
	offset, length int64
	dataType
	codec    codec
	optional bool
}

// footer reads a Parquet file's metadata as it streams by. A position is a leaf of the schema.
type footer struct {
	*skimmer
	file   *mapped.File
	offset int64
	// leaf hears each position's name, which is empty for the later ones of a nested field.
	leaf func(name string, stored dataType) error
	// group hears of each row group, with chunks that are valid until it returns.
	group func(rows int, chunks []chunk) error

	chunks        []chunk
	pandas, arrow io.Reader // what those libraries stored beside the table, if anything
}

func (f *footer) read() error {
	var tail [8]byte
	if f.file.Size() < 12 || f.file.Fill(tail[:], f.file.Size()-8) != nil {
		return errCutOff
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	switch {
	case string(tail[4:]) == encryptedMagic:
		return lacking("encryption")
	case string(tail[4:]) != parquetMagic:
		return errCutOff
	case size > f.file.Size()-12:
		return errOverlong
	}
	f.offset = f.file.Size() - 8 - size
	f.skimmer = newSkimmer(f.file, f.offset, size)
	var claimedRows, rows int64
	f.fields(func(id int64, kind byte) bool { // FileMetaData
		switch {
		case id == 2 && kind == thriftList && f.chunks == nil:
			f.skimSchema()
		case id == 4 && kind == thriftList:
			f.list(func(byte) { rows += f.skimRowGroup() })
		case id == 5 && kind == thriftList:
			f.list(func(byte) { f.skimKeyValue() })
		default:
			return f.integer(id, kind, nil, nil, &claimedRows)
		}
		return true
	})
	if claimedRows != rows {
		f.fail(errOverlong)
	}
	return f.err
}

// skimSchema walks the schema's tree, which is listed depth first.
func (f *footer) skimSchema() {
	var (
		pastRoot, first bool
		owed            int64  // elements that the present top-level field still has
		unsaid          string // its name, until a leaf has had it
	)
	f.chunks = []chunk{}
	f.list(func(byte) {
		e := skimElement(f.skimmer)
		if !pastRoot {
			pastRoot = true
			return
		}
		c := chunk{dataType: unread, optional: e.repetition == repetitionOptional}
		if owed == 0 && e.repetition != repetitionRepeated {
			c.dataType = e.dataType()
		}
		if owed == 0 {
			unsaid, owed, first = e.name, 1, true
		}
		if owed += e.children - 1; e.physical < 0 || e.children > 0 {
			return
		}
		if !first {
			c.kind = continued
		}
		f.fail(f.leaf(unsaid, c.dataType))
		f.chunks, unsaid, first = append(f.chunks, c), "", false
	})
	if owed != 0 {
		f.fail(errThrift)
	}
}

func (f *footer) skimRowGroup() (rows int64) {
	columns, fewest := 0, int64(math.MaxInt64) // values in a chunk
	f.fields(func(id int64, kind byte) bool {  // RowGroup
		if id != 1 || kind != thriftList {
			return f.integer(id, kind, nil, nil, &rows)
		}
		f.list(func(byte) {
			if columns++; columns > len(f.chunks) {
				f.fail(errThrift)
			} else {
				fewest = min(fewest, f.skimChunk(&f.chunks[columns-1]))
			}
		})
		return true
	})
	if rows < 0 || rows > fewest || columns != len(f.chunks) {
		f.fail(errOverlong)
	}
	if f.err == nil {
		f.fail(f.group(int(rows), f.chunks))
	}
	return rows
}

// skimChunk checks that a column's pages lie within this file, and returns its number of values.
func (f *footer) skimChunk(c *chunk) (values int64) {
	var method, dictionary int64
	c.length, c.codec = -1, uncompressed
	f.fields(func(id int64, kind byte) bool { // ColumnChunk
		switch {
		case id == 1 && kind == thriftBinary:
			if f.text() != "" {
				f.fail(errors.New("it only lists columns that other files hold"))
			}
		case id == 3 && kind == thriftStruct: // ColumnMetaData
			f.integers(nil, nil, nil, &method, &values, nil, &c.length, nil, &c.offset, nil, &dictionary)
		case id == 8:
			c.codec = encrypted
			return false
		default:
			return false
		}
		return true
	})
	if c.codec = max(c.codec, codec(method)); method < 0 || method > int64(rawLZ4) {
		c.codec = unknownCodec
	}
	if dictionary > 0 && (dictionary < c.offset || c.offset == 0) {
		c.offset = dictionary
	}
	if !within(c.offset, c.length, f.file.Size()) {
		f.fail(errOverlong)
	}
	return values
}

func (f *footer) skimKeyValue() {
	var key string
	f.fields(func(id int64, kind byte) bool { // KeyValue
		switch {
		case id == 1 && kind == thriftBinary:
			key = f.text()
		case id == 2 && kind == thriftBinary:
			offset, length := f.pass()
			if value := io.NewSectionReader(f.file, f.offset+offset, length); key == "pandas" {
				f.pandas = value
			} else if key == "ARROW:schema" {
				f.arrow = value
			}
		default:
			return false
		}
		return true
	})
}
