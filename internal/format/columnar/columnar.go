// Package columnar reads Parquet and Arrow IPC files a few columns at a time.
//
// The libraries for these formats hold all of a Parquet footer, at ten times its size, and
// all of an Arrow batch, which is often the whole file. So this package finds where each
// column lies and decodes it. It reads only flat columns, which are simple in both formats.
package columnar

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"unicode/utf8"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/mapped"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/format/spool"
)

const (
	parquetMagic   = "PAR1"
	encryptedMagic = "PARE"
	arrowMagic     = "ARROW1"
	featherMagic   = "FEA1"
	continuation   = "\xff\xff\xff\xff" // before each message of an Arrow stream
)

// Detect says whether a path is a Parquet or Arrow IPC file, or a folder of Parquet files.
func Detect(path string, head []byte) bool {
	if !isFolder(path) {
		return hasMagic(head)
	}
	parts, err := findParts(path)
	return len(parts) > 0 || err != nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func hasMagic(head []byte) bool {
	for _, magic := range []string{parquetMagic, encryptedMagic, arrowMagic, featherMagic, continuation} {
		if bytes.HasPrefix(head, []byte(magic)) {
			// A table's first column may be PARENT, or the gene PAR1.
			return bytes.ContainsFunc(head[len(magic):], func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' })
		}
	}
	return false
}

// table is the values of either format. Its rows come in parts: row groups or record batches.
type table interface {
	// newReader makes a reader for one goroutine.
	newReader() partReader
	size() int64
	unchanged() error
	Close() error
}

// partReader visits a run of flat columns within one part.
type partReader func(part int, run block.Range, visit visitor) error

// visitor is given a column's values from some row on. They are valid until it returns.
type visitor func(position int64, row int, v *values)

// schema is what opening a table finds out.
type schema struct {
	names         spool.Names
	kinds         []kind
	integers      block.Ranges // among the first few positions
	parts         []int        // their rows
	index         pandasIndex
	namelessFirst bool
	durations     map[string]string // the unit of each
	notes         fault.Warnings
}

// add appends a position. The later ones of a nested column have no name.
func (s *schema) add(name string, t dataType) error {
	const few = 16
	position := int64(len(s.kinds))
	if s.namelessFirst = s.namelessFirst || position == 0 && name == ""; t.kind != continued {
		name = orUnnamed(validName(name), position)
	}
	if s.kinds = append(s.kinds, t.kind); t.isInteger() && position < few {
		s.integers = s.integers.Insert(single(position))
	}
	return s.names.Append(name)
}

func (s *schema) eachColumn(visit func(name string, position int64) error) error {
	for run := range layout.Pieces(block.Ranges{{End: int64(len(s.kinds))}}, layout.MaxWidth) {
		names, err := s.names.Slice(run.Start, int(run.End-run.Start))
		if err != nil {
			return err
		}
		for i, name := range names {
			if err := visit(name, run.Start+int64(i)); err != nil {
				return err
			}
		}
	}
	return nil
}

// validName spells out the bytes that are not UTF-8, so that different labels stay different.
func validName(name string) string {
	if utf8.ValidString(name) {
		return name
	}
	quoted := strconv.Quote(name)
	return quoted[1 : len(quoted)-1]
}

func orUnnamed(name string, position int64) string {
	if name == "" {
		return layout.Unnamed(position)
	}
	return name
}

// Open opens a table.
func Open(ctx context.Context, r source.Request) (opened *source.File, err error) {
	f := &frame{request: r, schema: schema{durations: map[string]string{}}}
	if f.table, err = openTable(ctx, r.Path, &f.schema); err != nil {
		return nil, errors.Join(err, f.names.Close())
	}
	if opened, err = f.open(ctx); err != nil {
		_ = f.Close()
		return nil, err
	}
	opened.Notes.Extend(f.notes...)
	opened.Durations = f.durations
	return opened, nil
}

func openTable(ctx context.Context, path string, s *schema) (t table, err error) {
	if isFolder(path) {
		parts, err := findParts(path)
		if len(parts) == 0 {
			return nil, cmp.Or(err, fault.New(fault.InvalidData, "%q holds no Parquet file", path))
		}
		return openParquet(ctx, s, parts)
	}
	file, err := mapped.Open(path)
	if err != nil {
		return nil, err
	}
	var head [4]byte
	if _, _ = file.ReadAt(head[:], 0); string(head[:]) == parquetMagic || string(head[:]) == encryptedMagic {
		_ = file.Close()
		return openParquet(ctx, s, []part{{path: path}})
	}
	arrow := &arrowTable{schema: s, file: file}
	err = guard(file, func() error {
		switch string(head[:]) {
		case arrowMagic[:4]:
			return arrow.openFile()
		case continuation:
			return arrow.openStream()
		case featherMagic:
			return lacking("version 1 of Feather")
		}
		return errors.New("it is neither Parquet nor Arrow")
	})
	if arrow.metadata = nil; err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return arrow, nil
}

var (
	errCutOff   = errors.New("its end is missing")
	errOverlong = errors.New("its metadata claims more than the file holds")
)

// lacking is a feature of a valid file that is not read.
type lacking string

func (l lacking) Error() string { return string(l) }

// guard explains whatever goes wrong in decoding, which panics on damaged input.
func guard(file *mapped.File, decode func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			if err, _ = cause.(error); err == nil {
				err = fmt.Errorf("%v", cause)
			}
		}
		if _, fromSystem := errors.AsType[*fs.PathError](err); err == nil || fromSystem || fault.ReasonOf(err) != 0 {
			return
		}
		if feature, ok := errors.AsType[lacking](err); ok {
			err = fault.New(fault.InvalidData, "%q uses %s, which cannot be read; write it again without that, as pyarrow does by default", file.Path(), feature)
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
