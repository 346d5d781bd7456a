package columnar

import (
	"context"
	"encoding/base64"
	"errors"
	"io"
	"maps"
	"slices"
	"unsafe"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/mapped"
	"github.com/screend/screend/internal/format/spool"
)

// mostOpen is how many files of a folder stay open. The rest are opened for each read.
const mostOpen = 200

// parquetTable is one Parquet file, or several that hold different rows.
type parquetTable struct {
	*schema
	files  []parquetFile
	groups []rowGroup
	leaves int64       // positions that the files hold; partition keys follow them
	chunks spool.Store // of every row group
}

type parquetFile struct {
	*mapped.File
	keys []key
}

type rowGroup struct {
	file     int
	chunksAt int64
}

func openParquet(ctx context.Context, s *schema, parts []part) (_ table, err error) {
	t := &parquetTable{schema: s}
	for i, p := range parts {
		var file *mapped.File
		if file, err = mapped.Open(p.path); err != nil {
			break
		}
		t.files = append(t.files, parquetFile{file, p.keys})
		err = errors.Join(ctx.Err(), guard(file, func() error { return t.addFile(file) }))
		if i >= mostOpen {
			err = errors.Join(err, file.Close())
		}
		if err != nil {
			break
		}
	}
	if err == nil && len(parts[0].keys) > 0 {
		err = t.addKeys()
	}
	if err != nil {
		return nil, errors.Join(err, t.Close())
	}
	return t, nil
}

// addKeys gives each partition key a position, unless the files hold it too, as those of Polars do.
func (t *parquetTable) addKeys() error {
	err := t.eachColumn(func(name string, position int64) error {
		if at := slices.IndexFunc(t.files[0].keys, func(k key) bool { return k.name == name }); at >= 0 {
			t.kinds[position] = max(t.kinds[position], partition)
			for i := range t.files {
				t.files[i].keys = slices.Delete(t.files[i].keys, at, at+1)
			}
		}
		return nil
	})
	for _, k := range t.files[0].keys {
		err = errors.Join(err, t.add(k.name, dataType{kind: partition}))
	}
	return err
}

// addFile appends a file's row groups. The first file settles the columns.
func (t *parquetTable) addFile(file *mapped.File) error {
	first, order, rows := len(t.files) == 1, columnOrder{table: t}, 0
	f := &footer{file: file, leaf: order.see}
	if first {
		f.leaf = t.add
	}
	f.group = func(groupRows int, chunks []chunk) error {
		if rows += groupRows; groupRows == 0 {
			return nil
		}
		if !first {
			var err error
			if chunks, err = order.arrange(chunks); err != nil {
				return err
			}
		}
		at, err := t.chunks.Append(bytesOf(chunks))
		t.groups, t.parts = append(t.groups, rowGroup{len(t.files) - 1, at}), append(t.parts, groupRows)
		return err
	}
	if err := f.read(); err != nil {
		return err
	}
	if t.index.add(f.pandas, rows); first {
		t.leaves = int64(len(f.chunks))
	}
	mayHaveDurations := len(t.durations) > 0 || first && slices.ContainsFunc(f.chunks, func(c chunk) bool { return c.dataType == integerType(64, true) })
	if f.arrow == nil || !mayHaveDurations {
		return nil
	}
	before := maps.Clone(t.durations)
	t.findDurations(f.arrow)
	for name, unit := range before {
		if t.durations[name] != unit {
			return fault.New(fault.InvalidData, "%q has %q in %s, but an earlier part has it in %s; write all in one unit", file.Path(), name, t.durations[name], unit)
		}
	}
	return nil
}

func bytesOf(chunks []chunk) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(chunks))), len(chunks)*int(unsafe.Sizeof(chunk{})))
}

// findDurations reads the Arrow schema that a writer left, since to Parquet a duration is only an integer.
func (t *parquetTable) findDurations(encoded io.Reader) {
	defer func() { _ = recover() }() // the table can be read without it
	message, _ := io.ReadAll(base64.NewDecoder(base64.StdEncoding, encoded))
	if string(message[:4]) == continuation {
		message = message[4:]
	}
	flatRoot(message[4:]).child(messageHeader).tables(schemaFields, func(_ int, field flat) { t.noteDuration(field) })
}

func (t *parquetTable) unchanged() error {
	for _, file := range t.files {
		if err := file.Unchanged(); err != nil {
			return err
		}
	}
	return nil
}

func (t *parquetTable) size() (size int64) {
	for _, file := range t.files {
		size += file.Size()
	}
	return size
}

func (t *parquetTable) Close() error {
	err := t.chunks.Close()
	for _, file := range t.files[:min(len(t.files), mostOpen)] {
		err = errors.Join(err, file.Close())
	}
	return err
}

func (t *parquetTable) newReader() partReader { return (&parquetReader{table: t}).read }

type parquetReader struct {
	pageReader
	table  *parquetTable
	chunks []chunk
	stored []byte
}

func (r *parquetReader) read(part int, run block.Range, visit visitor) (err error) {
	t, group := r.table, r.table.groups[part]
	file := t.files[group.file].File
	for ; run.End > max(run.Start, t.leaves); run.End-- {
		visit(run.End-1, 0, t.files[group.file].keys[run.End-1-t.leaves].repeated(t.parts[part]))
	}
	if run.Start == run.End {
		return nil
	}
	r.chunks = layout.Sized(r.chunks, int(run.End-run.Start))
	if err := t.chunks.ReadAt(bytesOf(r.chunks), group.chunksAt+run.Start*int64(unsafe.Sizeof(chunk{}))); err != nil {
		return err
	}
	if group.file >= mostOpen {
		if file, err = file.Reopen(); err != nil {
			return err
		}
		defer file.Close()
	}
	return guard(file, func() error { return r.readChunks(file, run.Start, t.parts[part], visit) })
}

// readChunks fetches neighbouring chunks together, as many as stay in the core's cache.
func (r *parquetReader) readChunks(file *mapped.File, position int64, rows int, visit visitor) error {
	// Early writers left a dictionary's header out of a chunk's length.
	const together, slack = 256 << 10, 100
	var start, end int64
	for i, c := range r.chunks {
		if c.length > maxBuffer {
			return fault.New(fault.LimitExceeded, "%q has a column of over 1 GiB in one row group; write it in smaller groups", file.Path())
		}
		if c.offset < start || c.offset+c.length > end {
			start, end = c.offset, c.offset+c.length
			for _, next := range r.chunks[i+1:] {
				if next.offset >= end && next.offset+next.length <= start+together {
					end = next.offset + next.length
				} else {
					break
				}
			}
			r.stored = layout.Sized(r.stored, int(min(end+slack, file.Size())-start))
			if err := file.Fill(r.stored, start); err != nil {
				return err
			}
		}
		stored := r.stored[c.offset-start : min(c.offset-start+c.length+slack, int64(len(r.stored)))]
		if err := r.readChunk(c, stored, rows, func(row int, v *values) { visit(position+int64(i), row, v) }); err != nil {
			return err
		}
	}
	return nil
}
