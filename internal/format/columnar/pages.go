package columnar

import (
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/screend/screend/internal/format/layout"
)

// The kinds of Parquet page that hold values.
const dataPage, dictionaryPage, dataPageV2 = 0, 2, 3

// page is a page's header.
type page struct {
	kind, size, storedSize   int64
	count, encoding          int64
	levelEncoding            int64
	definitions, repetitions int64 // bytes of levels, which version 2 keeps uncompressed
	checksum                 uint32
	hasChecksum, asItIs      bool
}

func skimPage(s *skimmer) (p page) {
	s.fields(func(id int64, kind byte) bool { // PageHeader
		switch {
		case id == 4 && kind == thriftI32:
			p.checksum, p.hasChecksum = uint32(s.signed()), true
		case (id == 5 || id == 7) && kind == thriftStruct: // DataPageHeader, DictionaryPageHeader
			s.integers(&p.count, &p.encoding, &p.levelEncoding)
		case id == 8 && kind == thriftStruct: // DataPageHeaderV2
			compressed := int64(1)
			s.integers(&p.count, nil, nil, &p.encoding, &p.definitions, &p.repetitions, &compressed)
			p.levelEncoding, p.asItIs = runLength, compressed == 0
		default:
			return s.integer(id, kind, &p.kind, &p.size, &p.storedSize)
		}
		return true
	})
	return p
}

// pageReader decodes column chunks, with one goroutine's buffers.
type pageReader struct {
	decompressor
	header              skimmer
	page, dictionary    decoder
	plain, plainEntries []byte
	entries             int
	levels, codes       []int32
}

// readChunk visits the pages of one column in one row group.
func (r *pageReader) readChunk(c chunk, stored cursor, rows int, visit func(row int, v *values)) error {
	if c.codec == encrypted {
		return lacking("encryption")
	}
	r.page.dataType, r.dictionary.dataType, r.entries = c.dataType, c.dataType, 0
	for row := 0; row < rows; {
		r.header = skimmer{window: stored, size: int64(len(stored))}
		p := skimPage(&r.header)
		if r.header.err != nil {
			return errPage
		}
		stored.take(int(r.header.at()))
		content := stored.take(int(p.storedSize))
		switch {
		case p.hasChecksum && crc32.ChecksumIEEE(content) != p.checksum:
			return errors.New("a page does not match its checksum")
		case p.count == 0:
		case p.kind == dictionaryPage:
			entries, err := r.decompress(c.codec, &r.plainEntries, content, p.size)
			if err != nil {
				return err
			}
			r.entries = int(p.count)
			r.dictionary.decode(plainEncoding, entries, r.entries)
		case p.kind == dataPage || p.kind == dataPageV2:
			if p.count < 0 || p.count > int64(rows-row) {
				return errors.New("a column has more values than its row group has rows")
			}
			v, err := r.readPage(c, p, content)
			if err != nil {
				return err
			}
			visit(row, v)
			row += v.rows
		}
	}
	return nil
}

func (r *pageReader) readPage(c chunk, p page, content cursor) (_ *values, err error) {
	content.take(int(p.repetitions))
	levels := cursor(content.take(int(p.definitions)))
	if !p.asItIs {
		if content, err = r.decompress(c.codec, &r.plain, content, p.size-p.repetitions-p.definitions); err != nil {
			return nil, err
		}
	}
	rows, present := int(p.count), int(p.count)
	var index []int32
	if c.optional {
		if p.levelEncoding != runLength {
			return nil, lacking("the old BIT_PACKED encoding of nulls")
		}
		if p.kind == dataPage {
			levels = content.sized()
		}
		index, present = r.readLevels(levels, rows)
	}
	v := &r.page.values
	switch {
	case present == 0:
	case p.encoding == plainDictionary || p.encoding == runDictionary:
		v, index = &r.dictionary.values, r.readCodes(content, index, present)
	default:
		r.page.decode(p.encoding, content, present)
	}
	v.rows, v.index = rows, index
	return v, nil
}

// readLevels numbers the rows that have a value. It gives no index if a single run says that all do.
func (r *pageReader) readLevels(levels cursor, rows int) (index []int32, present int) {
	if header, size := binary.Uvarint(levels); size > 0 && header&1 == 0 && header>>1 >= uint64(rows) && levels[size] == 1 {
		return nil, rows
	}
	r.levels = layout.Sized(r.levels, rows)
	levels.runs(r.levels, 1)
	for row, level := range r.levels {
		if r.levels[row] = null; level == 1 {
			r.levels[row] = int32(present)
			present++
		}
	}
	return r.levels, present
}

// readCodes gives each row's place in the dictionary.
func (r *pageReader) readCodes(content cursor, index []int32, present int) []int32 {
	r.codes = layout.Sized(r.codes, present)
	content.runs(r.codes, int(content.little(1)))
	for _, code := range r.codes {
		if uint32(code) >= uint32(r.entries) {
			panic(errPage)
		}
	}
	if index == nil {
		return r.codes
	}
	for row, place := range index {
		if place != null {
			index[row] = r.codes[place]
		}
	}
	return index
}
