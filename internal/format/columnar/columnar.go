// Package columnar reads Parquet and Arrow IPC files a few columns at a time.
//
// arrow-go decodes schemas and values. It would also hold all of a Parquet footer, at
// ten times its size, and all of an Arrow batch, which is often the whole file. So this
// package finds where each column lies, and shows the library only a few at once.
package columnar

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/mapped"
	"github.com/screend/screend/internal/format/source"
)

const (
	parquetMagic   = "PAR1"
	encryptedMagic = "PARE"
	arrowMagic     = "ARROW1"
	featherMagic   = "FEA1"
	continuation   = "\xff\xff\xff\xff" // before each message of an Arrow stream
)

// Detect says whether a file is Parquet or Arrow IPC.
func Detect(_ string, head []byte) bool {
	for _, magic := range []string{parquetMagic, encryptedMagic, arrowMagic, featherMagic, continuation} {
		if bytes.HasPrefix(head, []byte(magic)) {
			// A table's first column may be PARENT, or the gene PAR1.
			return bytes.ContainsFunc(head[len(magic):], func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' })
		}
	}
	return false
}

// table is a file of either format. Its rows come in parts: row groups or record batches.
type table interface {
	// fields visits every position in order. The later positions of a nested field have no type.
	fields(visit func(field) error) error
	partRows() []int
	// pandas returns the JSON that pandas stores beside a table, or an empty reader.
	pandas() io.Reader
	// newReader makes a reader for one goroutine.
	newReader() partReader
}

// partReader visits a run of flat columns within one part. An array is valid until visit returns.
type partReader func(part int, run block.Range, visit func(position int64, values arrow.Array)) error

type field struct {
	name     string
	position int64
	dataType arrow.DataType
}

// Open opens a table.
func Open(ctx context.Context, r source.Request) (opened *source.File, err error) {
	file, err := mapped.Open(r.Path)
	if err != nil {
		return nil, err
	}
	f := &frame{file: file, request: r}
	err = guard(file, func() (err error) {
		if f.table, f.notes, err = openTable(file); err != nil {
			return err
		}
		opened, err = f.open(ctx)
		return err
	})
	if err != nil {
		_ = f.Close()
		return nil, err
	}
	return opened, nil
}

func openTable(file *mapped.File) (t table, notes fault.Warnings, err error) {
	head := make([]byte, len(arrowMagic))
	if _, err := file.ReadAt(head, 0); err != nil {
		return nil, nil, errCutOff
	}
	switch string(head[:4]) {
	case parquetMagic:
		t, err = openParquet(file)
	case arrowMagic[:4]:
		t, err = openArrowFile(file)
	case continuation:
		return openArrowStream(file)
	case encryptedMagic:
		err = fault.New(fault.InvalidData, "%q is an encrypted Parquet file; write it again without encryption", file.Path())
	case featherMagic:
		err = fault.New(fault.InvalidData, "%q is in version 1 of Feather; write it again in version 2, or as Parquet", file.Path())
	default:
		err = errors.New("it is neither Parquet nor Arrow")
	}
	return t, nil, err
}

var (
	errCutOff   = errors.New("its end is missing")
	errOverlong = errors.New("its metadata claims more than the file holds")
)

// guard explains whatever goes wrong in decoding. The libraries panic on damaged input.
func guard(file *mapped.File, decode func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		_, fromSystem := errors.AsType[*fs.PathError](err)
		if err == nil || fromSystem || fault.ReasonOf(err) != 0 || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
			return
		}
		err = layout.Verdict(file, fault.New(fault.InvalidData, "%q is damaged or cut off (%.200q); copy or write it again", file.Path(), err.Error()))
	}()
	return decode()
}

// within says whether length bytes from offset lie inside size bytes.
func within(offset, length, size int64) bool {
	return offset >= 0 && length >= 0 && offset <= size && length <= size-offset
}
