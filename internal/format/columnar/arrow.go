package columnar

import (
	"encoding/binary"
	"errors"
	"io"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/mapped"
)

// arrowTable says where each column lies within an Arrow file or stream.
type arrowTable struct {
	file         *mapped.File
	schema       *arrow.Schema // until fields has run
	types        []arrow.DataType
	starts       []extent        // of each column within a batch, and the end of the last
	dictionaryOf map[int64]int64 // by position
	batches      []batch
	dictionaries []dictionary
	metadata     []byte // of the message in hand
}

// extent counts the nodes, buffers and view arrays of some columns.
// A view array has as many more buffers as its batch says.
type extent struct{ nodes, buffers, views int32 }

func openArrowFile(file *mapped.File) (table, error) {
	const lead, trail = 8, 4 + len(arrowMagic)
	var tail [trail]byte
	if file.Size() < int64(lead+trail) || file.Fill(tail[:], file.Size()-int64(trail)) != nil || string(tail[4:]) != arrowMagic {
		return nil, errCutOff
	}
	size := int64(binary.LittleEndian.Uint32(tail[:])) + int64(lead+trail)
	if size > file.Size() {
		return nil, errOverlong
	}
	end := make([]byte, size)
	if err := file.Fill(end, file.Size()-size); err != nil {
		return nil, err
	}
	footer := flatRoot(end[lead : len(end)-trail])
	dictionaries, batches := takeBlocks(footer, footerDictionaries), takeBlocks(footer, footerBatches)
	t := &arrowTable{file: file}
	t.checkSchema(footer.child(footerSchema))
	reader, err := ipc.NewMappedFileReader(end, ipc.WithEnsureNativeEndian(false))
	if err != nil {
		return nil, err
	}
	if err := t.setSchema(reader.Schema()); err != nil {
		return nil, err
	}
	left := file.Size()
	for _, offset := range append(dictionaries, batches...) {
		next, err := t.addMessage(offset)
		if err != nil {
			return nil, err
		}
		if left -= next - offset; left < 0 {
			return nil, errOverlong
		}
	}
	t.metadata = nil
	return t, nil
}

// takeBlocks returns the offsets in one of a footer's lists of messages. It empties
// the list, so that the library loads none of them.
func takeBlocks(footer flat, field int) (offsets []int64) {
	const blockSize = 24
	start, count := footer.vector(field, blockSize)
	for i := range count {
		offsets = append(offsets, int64(binary.LittleEndian.Uint64(footer.Bytes[start+i*blockSize:])))
	}
	if count > 0 {
		clear(footer.Bytes[start-4 : start])
	}
	return offsets
}

func openArrowStream(file *mapped.File) (_ table, notes fault.Warnings, _ error) {
	t := &arrowTable{file: file}
	message, offset, err := t.readMessage(0)
	if err != nil {
		return nil, nil, err
	}
	t.checkSchema(message.child(messageHeader))
	reader, err := ipc.NewReader(io.NewSectionReader(file, 0, offset), ipc.WithEnsureNativeEndian(false), ipc.WithMetadataSizeLimit(offset))
	if err != nil {
		return nil, nil, err
	}
	err = t.setSchema(reader.Schema())
	for err == nil && offset < file.Size() {
		offset, err = t.addMessage(offset)
	}
	t.metadata = nil
	switch {
	case err == nil:
		notes.Add(fault.CutOff, "%q lacks the mark that ends an Arrow stream, so its last rows may be missing.", file.Path())
	case !errors.Is(err, errEndOfStream):
		return nil, nil, err
	case offset < file.Size():
		return nil, nil, errors.New("more follows the end of its stream")
	}
	return t, notes, nil
}

func (t *arrowTable) checkSchema(schema flat) {
	check := schemaCheck{budget: 4 * len(schema.Bytes)}
	check.metadata(schema, schemaMetadata)
	t.dictionaryOf = map[int64]int64{}
	schema.tables(schemaFields, func(i int, field flat) {
		check.field(field, 0)
		if field.has(fieldDictionary) {
			t.dictionaryOf[int64(i)] = field.child(fieldDictionary).integer(dictionaryID)
		}
	})
}

func (t *arrowTable) setSchema(schema *arrow.Schema) error {
	if !schema.IsNativeEndian() {
		return errors.New("it is big-endian")
	}
	t.schema, t.types = schema, make([]arrow.DataType, schema.NumFields())
	t.starts = make([]extent, len(t.types)+1)
	for i := range t.types {
		t.types[i] = storageOf(schema.Field(i).Type)
		t.starts[i+1] = t.starts[i].plus(t.types[i])
	}
	return nil
}

func storageOf(t arrow.DataType) arrow.DataType {
	if extension, ok := t.(arrow.ExtensionType); ok {
		return extension.StorageType()
	}
	return t
}

// plus adds what a column of one type takes.
func (e extent) plus(t arrow.DataType) extent {
	e.nodes++
	switch t = storageOf(t); t.ID() {
	case arrow.NULL, arrow.RUN_END_ENCODED:
	case arrow.STRUCT, arrow.FIXED_SIZE_LIST, arrow.SPARSE_UNION:
		e.buffers++
	case arrow.STRING, arrow.BINARY, arrow.LARGE_STRING, arrow.LARGE_BINARY, arrow.LIST_VIEW, arrow.LARGE_LIST_VIEW:
		e.buffers += 3
	case arrow.STRING_VIEW, arrow.BINARY_VIEW:
		e.views++
		fallthrough
	default:
		e.buffers += 2
	}
	if nested, ok := t.(arrow.NestedType); ok {
		for _, child := range nested.Fields() {
			e = e.plus(child.Type)
		}
	}
	return e
}

// fields lets go of the schema, which is large, so it can run only once, after pandas.
func (t *arrowTable) fields(visit func(field) error) error {
	defer func() { t.schema = nil }()
	for i, dataType := range t.types {
		if err := visit(field{t.schema.Field(i).Name, int64(i), dataType}); err != nil {
			return err
		}
	}
	return nil
}

func (t *arrowTable) pandas() io.Reader {
	text, _ := t.schema.Metadata().GetValue("pandas")
	return strings.NewReader(text)
}

func (t *arrowTable) partRows() []int {
	rows := make([]int, len(t.batches))
	for i, b := range t.batches {
		rows[i] = b.rows
	}
	return rows
}

var errEndOfStream = errors.New("a message is empty")

// readMessage returns a message's metadata, valid until the next call, and where its body starts.
func (t *arrowTable) readMessage(offset int64) (message flat, body int64, err error) {
	var prefix [8]byte
	if !within(offset, 8, t.file.Size()) || t.file.Fill(prefix[:], offset) != nil {
		return message, 0, errCutOff
	}
	length := int64(binary.LittleEndian.Uint32(prefix[4:]))
	if offset += 8; string(prefix[:4]) != continuation { // before Arrow 0.15
		offset, length = offset-4, int64(binary.LittleEndian.Uint32(prefix[:]))
	}
	if length == 0 {
		return message, offset, errEndOfStream
	}
	if !within(offset, length, t.file.Size()) {
		return message, 0, errOverlong
	}
	t.metadata = layout.Sized(t.metadata, int(length))
	if err := t.file.Fill(t.metadata, offset); err != nil {
		return message, 0, err
	}
	message = flatRoot(t.metadata)
	if !within(offset+length, message.integer(messageBodyLength), t.file.Size()) {
		return message, 0, errOverlong
	}
	return message, offset + length, nil
}

// addMessage notes a batch or a dictionary, and returns where it ends.
func (t *arrowTable) addMessage(offset int64) (end int64, err error) {
	message, body, err := t.readMessage(offset)
	if err != nil {
		return body, err
	}
	header, size := message.child(messageHeader), message.integer(messageBodyLength)
	switch ipc.MessageType(message.smallEnum(messageType)) {
	case ipc.MessageRecordBatch:
		b := newBatch(header, body, size)
		b.dictionaries = len(t.dictionaries)
		t.batches, err = append(t.batches, b), b.check(t.starts[len(t.types)])
	case ipc.MessageDictionaryBatch:
		b := newBatch(header.child(dictionaryData), body, size)
		t.dictionaries = append(t.dictionaries, dictionary{b, header.integer(dictionaryID), header.smallEnum(dictionaryIsDelta) != 0})
	default:
		err = errors.New("a message holds no rows")
	}
	return body + size, err
}
