package npy

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/formattest"
	"github.com/screend/screend/internal/format/source"
)

var opener = formattest.Opener(Open)

func withHeader(version byte, header string, data []byte) []byte {
	out := binary.LittleEndian.AppendUint16(append([]byte(magic), version, 0), uint16(len(header)))
	if version > 1 {
		out = append(out, 0, 0)
	}
	return append(append(out, header...), data...)
}

func dict(descr string, fortran bool, shape string) string {
	return fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': %s, }\n", descr, map[bool]string{true: "True", false: "False"}[fortran], shape)
}

// save writes a header of any length, so that the values are not aligned.
func save(columns []formattest.Column, descr string, fortran bool) []byte {
	n, p := len(columns[0].Values), len(columns)
	size := dtypes[descr[1:]].size
	var data []byte
	for k := range n * p {
		value := columns[k%p].Values[k/p]
		if fortran {
			value = columns[k/n].Values[k%n]
		}
		bits := map[string]uint64{"f8": math.Float64bits(value), "f4": uint64(math.Float32bits(float32(value)))}[descr[1:]]
		if descr[1] != 'f' {
			bits = uint64(int64(value))
		}
		data = binary.LittleEndian.AppendUint64(data, bits)[:len(data)+size]
		if descr[0] == '>' {
			slices.Reverse(data[len(data)-size:])
		}
	}
	return withHeader(byte(1+size%3), dict("'"+descr+"'", fortran, fmt.Sprintf("(%d, %d)", n, p)), data)
}

func write(t *testing.T, content []byte) string {
	return formattest.Write(t, t.TempDir(), "a.npy", content)
}

func ramp(i, j int) float64 { return float64((31*i + 7*j + i*j) % 251) }

func TestEveryTypeInEveryOrder(t *testing.T) {
	for code := range dtypes {
		value := map[byte]func(i, j int) float64{
			'b': func(i, j int) float64 { return math.Mod(ramp(i, j), 2) },
			'u': ramp,
			'i': func(i, j int) float64 { return ramp(i, j) - 125 },
			'f': func(i, j int) float64 { return ramp(i, j)/8 - 9 },
		}[code[0]]
		if code == "f2" {
			continue
		}
		for _, shape := range [][2]int{{3, 5}, {11, 2101}} {
			want := formattest.Grid(shape[0], shape[1], value)
			for k, descr := range []string{"<" + code, "<" + code, ">" + code, ">" + code} {
				t.Run(fmt.Sprint(descr, shape, k%2), func(t *testing.T) {
					file := opener.Open(t, source.Request{Path: write(t, save(want, descr, k%2 == 0))})
					formattest.Check(t, formattest.Read(t, file.Matrix), want)
				})
			}
		}
	}
}

func TestHalvesAsNumPyWritesThem(t *testing.T) {
	file := opener.Open(t, source.Request{Path: "testdata/float16.npy", TakeAll: true})
	want := []float64{0, 1, -2.5, 65504, 0x1p-24, 0x1p-14, math.Inf(-1), math.NaN()}
	if len(file.Taken) != 1 || !formattest.Same(file.Taken[0].Numbers, want) {
		t.Errorf("got %v, want %v", file.Taken, want)
	}
}

func TestTakenAndExcludedColumnsLeaveTheirNames(t *testing.T) {
	all := formattest.Grid(70, 5000, ramp)
	features := slices.Concat(all[1:7], all[9:4999])
	for _, fortran := range []bool{true, false} {
		file := opener.Open(t, source.Request{
			Path: write(t, save(all, "<f8", fortran)),
			Take: []string{"x4999", "x7", "X3"}, Exclude: []string{"x8"}, ID: "x0",
		})
		formattest.Check(t, formattest.Read(t, file.Matrix), features)
		formattest.Check(t, formattest.Read(t, file.Matrix, block.Range{Start: 4, End: 9}, block.Range{Start: 2040, End: 4100}),
			slices.Concat(features[4:9], features[2040:4100]))
		if len(file.Taken) != 2 || file.Taken[0].Name != "x7" || !slices.Equal(file.Taken[1].Numbers, all[4999].Values) || file.IDs[1] != "31" {
			t.Errorf("took %v with ids %v", file.Taken, file.IDs)
		}
		if want := []source.Absence{{Name: "X3", Nearest: "x3"}}; !slices.Equal(file.Absent, want) {
			t.Errorf("absent: %v", file.Absent)
		}
	}
}

func TestFeaturesInRows(t *testing.T) {
	stored := formattest.Grid(600, 9, func(i, j int) float64 { return ramp(j, i) })
	for _, fortran := range []bool{true, false} {
		file := opener.Open(t, source.Request{Path: write(t, save(stored, "<f4", fortran)), FeaturesInRows: true})
		formattest.Check(t, formattest.Read(t, file.Matrix), formattest.Grid(9, 600, ramp))
	}
}

func TestResponsesOfAnyShape(t *testing.T) {
	for _, shape := range []string{"(3,)", "(3L,)", "(3, 1)", "(1, 3)"} {
		file := opener.Open(t, source.Request{Path: write(t, withHeader(1, dict("'|i1'", false, shape), []byte{4, 5, 6})), TakeAll: true})
		if file.Matrix != nil || len(file.Taken) != 1 || !slices.Equal(file.Taken[0].Numbers, []float64{4, 5, 6}) {
			t.Errorf("%s: took %v", shape, file.Taken)
		}
	}
}

var refused = map[string][]byte{
	"pickled":       withHeader(1, dict("'|O'", false, "(2,)"), nil),
	"complex":       withHeader(1, dict("'<c16'", false, "(2,)"), nil),
	"structured":    withHeader(1, dict("[('a', '<f8')]", false, "(2,)"), nil),
	"not numbers":   withHeader(1, dict("'<U3'", false, "(2,)"), nil),
	"long doubles":  withHeader(1, dict("'<f16'", false, "(2,)"), nil),
	"3 dimensions":  withHeader(1, dict("'<f8'", false, "(1, 1, 1)"), make([]byte, 8)),
	"is empty":      withHeader(1, dict("'<f8'", false, "(0, 4)"), nil),
	"is cut off":    withHeader(1, dict("'<f8'", false, "(4294967296, 4294967296)"), make([]byte, 8)),
	"only 15 bytes": withHeader(1, dict("'<f8'", false, "(2,)"), make([]byte, 15)),
	"8 bytes after": withHeader(1, dict("'<f8'", false, "(2,)"), make([]byte, 24)),
	"version 4":     withHeader(4, dict("'<f8'", false, "(2,)"), nil),
	"damaged":       []byte(magic + "\x02\x00\xff\xff\xff\xff{"),
	".npz":          []byte(zipMagic + "the rest"),
}

func TestRefusals(t *testing.T) {
	for cause, content := range refused {
		opener.Refuses(t, source.Request{Path: write(t, content)}, "a.npy", cause)
	}
}

func TestTruncationWhileReading(t *testing.T) {
	for _, fortran := range []bool{true, false} {
		path := write(t, save(formattest.Grid(100, 3000, ramp), "<f8", fortran))
		m := opener.Open(t, source.Request{Path: path}).Matrix
		if err := os.Truncate(path, 5000); err != nil {
			t.Skip(err)
		}
		err := m.Read(t.Context(), block.Want{Columns: block.Ranges{{End: 3000}}}, func(b *block.Block) error {
			_ = slices.Clone(b.Data)
			return nil
		})
		if fault.ReasonOf(err) != fault.DataChanged {
			t.Errorf("got %v, want a changed file", err)
		}
	}
}

func FuzzOpen(f *testing.F) {
	for _, content := range refused {
		f.Add(content, false)
	}
	for _, descr := range []string{"<f8", ">i2", "|b1"} {
		f.Add(save(formattest.Grid(3, 2, ramp), descr, descr == "<f8"), descr == ">i2")
	}
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, content []byte, inRows bool) {
		opener.Survives(t, source.Request{Path: formattest.Write(t, folder, "a.npy", content), FeaturesInRows: inRows, Take: []string{"x1"}})
	})
}
