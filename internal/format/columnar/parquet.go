package columnar

import (
	"context"
	"errors"
	"io"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/metadata"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/mapped"
)

type parquetTable struct{ *footer }

func openParquet(f *mapped.File) (table, error) {
	footer, err := readFooter(f)
	return parquetTable{footer}, err
}

func (t parquetTable) fields(visit func(field) error) error {
	r := parquetReader{footer: t.footer}
	for position := int64(0); position < int64(len(t.leaves)); {
		run := t.flatRun(position)
		if run.End == position {
			f := field{name: t.nested[position], position: position}
			if f.name != "" {
				f.dataType = arrow.StructOf()
			}
			if err := visit(f); err != nil {
				return err
			}
			position++
			continue
		}
		columns, err := r.open(noGroup, run)
		if err != nil {
			return err
		}
		for _, f := range columns.Manifest.Fields {
			if err := visit(field{f.Field.Name, position, f.Field.Type}); err != nil {
				return err
			}
			position++
		}
	}
	return nil
}

// flatRun is the columns from start up to the next nested one, or maxWidth of them.
func (t parquetTable) flatRun(start int64) block.Range {
	run := block.Range{Start: start, End: start}
	for ; run.End < min(start+maxWidth, int64(len(t.leaves))); run.End++ {
		if _, nested := t.nested[run.End]; nested {
			break
		}
	}
	return run
}

func (t parquetTable) newReader() partReader { return (&parquetReader{footer: t.footer}).read }

type parquetReader struct {
	*footer
	encoded []byte
	memory  recycler
}

// open shows the library a file of only some columns and one row group.
func (r *parquetReader) open(group int, run block.Range) (*pqarrow.FileReader, error) {
	var err error
	if r.encoded, err = r.excerpt(r.encoded, group, run); err != nil {
		return nil, err
	}
	meta, err := metadata.NewFileMetaData(r.encoded, nil)
	if err != nil {
		return nil, err
	}
	if meta.Schema.NumColumns() != int(run.End-run.Start) {
		return nil, errThrift
	}
	meta.SetSourceFileSize(r.file.Size())
	reader, err := file.NewParquetReader(io.NewSectionReader(r.file, 0, r.file.Size()),
		file.WithMetadata(meta), file.WithReadProps(parquet.NewReaderProperties(&r.memory)))
	if err != nil {
		return nil, err
	}
	return pqarrow.NewFileReader(reader, pqarrow.ArrowReadProperties{}, &r.memory)
}

func (r *parquetReader) read(group int, run block.Range, visit func(int64, arrow.Array)) error {
	columns, err := r.open(group, run)
	if err != nil {
		return err
	}
	for position := run.Start; position < run.End; position++ {
		err := readChunk(columns, int(position-run.Start), r.rows[group], func(values arrow.Array) { visit(position, values) })
		if err != nil {
			return err
		}
	}
	return nil
}

func readChunk(columns *pqarrow.FileReader, i, rows int, visit func(arrow.Array)) error {
	column, err := columns.GetFieldReader(context.Background(), i, map[int]bool{i: true}, []int{0})
	if err != nil {
		return err
	}
	defer column.Release()
	values, err := column.NextBatch(int64(rows))
	if err != nil {
		return err
	}
	defer values.Release()
	if values.Len() != rows || len(values.Chunks()) != 1 {
		return errors.New("a column has fewer values than its row group has rows")
	}
	visit(values.Chunk(0))
	return nil
}
