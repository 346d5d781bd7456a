package columnar

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/mapped"
)

// arrowTable says where each column lies within an Arrow file or stream.
type arrowTable struct {
	*schema
	file         *mapped.File
	fields       []arrowField
	starts       []extent         // of each column within a batch, and the end of the last
	codings      map[int64]coding // by position
	batches      []batch
	dictionaries []dictionary
	pandas       io.Reader
	metadata     []byte // of the message in hand
}

// The kinds of message that follow the schema.
const dictionaryMessage, batchMessage = 2, 3

func (t *arrowTable) size() int64      { return t.file.Size() }
func (t *arrowTable) unchanged() error { return t.file.Unchanged() }
func (t *arrowTable) Close() error     { return t.file.Close() }

func (t *arrowTable) openFile() error {
	const lead, trail = 8, int64(4 + len(arrowMagic))
	var tail [trail]byte
	left := t.file.Size()
	if left < lead+trail || t.file.Fill(tail[:], left-trail) != nil || string(tail[4:]) != arrowMagic {
		return errCutOff
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	if lead+size+trail > left {
		return errOverlong
	}
	end := make([]byte, size)
	if err := t.file.Fill(end, left-trail-size); err != nil {
		return err
	}
	footer := flatRoot(end)
	if err := t.readSchema(footer.child(footerSchema)); err != nil {
		return err
	}
	for _, offset := range append(messagesIn(footer, footerDictionaries), messagesIn(footer, footerBatches)...) {
		next, err := t.addMessage(offset)
		if err != nil {
			return err
		}
		if left -= next - offset; left < 0 {
			return errOverlong
		}
	}
	t.readIndex()
	return nil
}

// messagesIn returns the offsets in one of a footer's lists.
func messagesIn(footer flat, field int) (offsets []int64) {
	const blockSize = 24
	start, count := footer.vector(field, blockSize)
	for i := range count {
		offsets = append(offsets, int64(binary.LittleEndian.Uint64(footer.Bytes[start+i*blockSize:])))
	}
	return offsets
}

func (t *arrowTable) openStream() error {
	message, offset, err := t.readMessage(0)
	if err == nil {
		err = t.readSchema(message.child(messageHeader))
	}
	for err == nil && offset < t.file.Size() {
		offset, err = t.addMessage(offset)
	}
	switch {
	case err == nil:
		t.notes.Add(fault.CutOff, "%q lacks the mark that ends an Arrow stream, so its last rows may be missing.", t.file.Path())
	case !errors.Is(err, errEndOfStream):
		return err
	case offset < t.file.Size():
		return errors.New("more follows the end of its stream")
	}
	t.readIndex()
	return nil
}

func (t *arrowTable) readIndex() {
	rows := 0
	for _, b := range t.batches {
		t.parts, rows = append(t.parts, b.rows), rows+b.rows
	}
	t.index.add(t.pandas, rows)
	t.pandas = nil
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
	switch message.smallEnum(messageType) {
	case batchMessage:
		b := newBatch(message, header, body, size)
		b.dictionaries = len(t.dictionaries)
		t.batches, err = append(t.batches, b), b.check(t.starts[len(t.fields)])
	case dictionaryMessage:
		b := newBatch(message, header.child(dictionaryData), body, size)
		t.dictionaries = append(t.dictionaries, dictionary{b, header.integer(dictionaryID), header.smallEnum(dictionaryIsDelta) != 0})
	default:
		err = errors.New("a message holds no rows")
	}
	return body + size, err
}
