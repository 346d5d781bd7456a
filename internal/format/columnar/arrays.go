package columnar

import (
	"math"
	"slices"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
)

// arrowReader is one goroutine's buffers.
type arrowReader struct {
	*arrowTable
	decompressor
	nodes, pairs []uint64
	body         []byte
	plain        [][]byte // the decompressed buffers of one column
	column       values
	bits         []byte
	places       []int32
	last         struct { // the dictionary that was read last
		id     int64
		upTo   int
		labels [][]byte
	}
}

func (t *arrowTable) newReader() partReader { return (&arrowReader{arrowTable: t}).read }

func (r *arrowReader) read(part int, run block.Range, visit visitor) error {
	return guard(r.file, func() error {
		b := &r.batches[part]
		starts := r.starts[run.Start : run.End+1]
		return r.load(b, starts, func(i int, buffers [][]byte) error {
			position := run.Start + int64(i)
			c, coded := r.codings[position]
			if !coded {
				visit(position, 0, r.valuesOf(r.fields[position], b.rows, buffers))
				return nil
			}
			if err := r.loadDictionary(c.id, b.dictionaries, r.fields[position]); err != nil {
				return err
			}
			codes, index := r.valuesOf(c.codes, b.rows, buffers), make([]float64, min(b.rows, len(buffers[1])))
			toNumbers(index, codes)
			r.places = layout.Sized(r.places, b.rows)
			for row, code := range index {
				if r.places[row] = null; !math.IsNaN(code) {
					r.places[row] = int32(code)
				}
			}
			visit(position, 0, &values{dataType: dataType{form: chars}, rows: b.rows, cells: r.last.labels, index: r.places})
			return nil
		})
	})
}

// loadDictionary spells out a dictionary and its deltas, as they stood after upTo messages.
func (r *arrowReader) loadDictionary(id int64, upTo int, field arrowField) error {
	if r.last.labels != nil && r.last.id == id && r.last.upTo == upTo {
		return nil
	}
	r.last.id, r.last.upTo, r.last.labels = id, upTo, [][]byte{}
	own, starts := arrowReader{arrowTable: r.arrowTable}, []extent{{}, extent{}.plus(field.tag)}
	for _, d := range slices.Backward(r.dictionaries[:upTo]) {
		if d.id != id {
			continue
		}
		if err := d.check(starts[1]); err != nil {
			return err
		}
		err := own.load(&d.batch, starts, func(_ int, buffers [][]byte) error {
			var labels [][]byte
			for v, row := own.valuesOf(field, d.rows, buffers), 0; row < d.rows; row++ {
				labels = append(labels, []byte(v.text(row)))
			}
			r.last.labels = append(labels, r.last.labels...)
			return nil
		})
		if err != nil || !d.delta {
			return err
		}
	}
	return nil
}

// valuesOf reads a column's buffers, of which the first, unless it is nil, marks its valid rows.
func (r *arrowReader) valuesOf(f arrowField, rows int, buffers [][]byte) *values {
	v := &r.column
	*v = values{dataType: f.dataType, rows: rows, cells: v.cells[:0]}
	if f.form == void {
		return v
	}
	if valid := buffers[0]; valid != nil {
		r.places = layout.Sized(r.places, min(rows, 8*len(valid)))
		v.index = r.places[:rows]
		for row := range v.index {
			if v.index[row] = null; valid[row/8]>>(row%8)&1 != 0 {
				v.index[row] = int32(row)
			}
		}
	}
	if v.data = buffers[1]; f.form == boolean {
		r.bits = expandBits(r.bits, v.data, rows)
		v.data = r.bits
	}
	for row := 0; f.size == 0 && row < rows; row++ {
		var cell []byte
		if v.place(row) != null {
			cell = stringAt(f.tag, buffers[1], buffers[2:], row)
		}
		v.cells = append(v.cells, cell)
	}
	return v
}

func stringAt(tag byte, places []byte, content [][]byte, row int) []byte {
	const viewSize, inline = 16, 12
	switch tag {
	case tagString, tagBinary:
		ends := block.View[uint32](places)
		return content[0][ends[row]:ends[row+1]]
	case tagLargeString, tagLargeBinary:
		ends := block.View[uint64](places)
		return content[0][ends[row]:ends[row+1]]
	}
	view := places[row*viewSize:][:viewSize]
	words := block.View[uint32](view) // the length, the first letters, the buffer and the offset
	if words[0] <= inline {
		return view[4:][:words[0]]
	}
	return content[words[2]][words[3]:][:words[0]]
}
