package columnar

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pierrec/lz4/v4"

	"github.com/screend/screend/internal/format/formattest"
	"github.com/screend/screend/internal/format/source"
)

func TestEveryEncodingAndCodec(t *testing.T) {
	want := formattest.Grid(300, 7, func(i, j int) float64 {
		if i%7 == 3 && j%2 == 0 && j < 6 || j == 6 && i < 200 {
			return nan
		}
		x := float64(i)
		return []float64{x*x/8 - 99, float64(i%11) / 4, float64((i%5-2)<<61 + i<<20), float64(i*i%1009 - 500), float64(1 - min(i%3, 1)), (x - 150) / 100, x}[j]
	})
	for j, name := range strings.Fields("f64 f32 i64 i32 flag price late") {
		want[j].Name = name
	}
	for _, name := range []string{"dictionary", "delta", "split"} {
		file := opener.Open(t, source.Request{Path: "testdata/encoded-" + name + ".parquet", Take: []string{"word"}})
		formattest.Check(t, formattest.Read(t, file.Matrix), want)
		for i, word := range file.Taken[0].Text {
			if (word == "") != (i%7 == 3) || word != "" && word != fmt.Sprint("w", i/2) {
				t.Fatalf("%s: word %d is %q", name, i, word)
			}
		}
	}
}

// alp.parquet was written by arrow-go 18.9, with both columns in the ALP encoding.
func TestAdaptiveFloats(t *testing.T) {
	want := formattest.Grid(1100, 2, func(i, j int) float64 {
		x := float64(i%97-40) / 100
		if i%500 == 1 {
			x = 1.0 / 3
		}
		return []float64{x, float64(float32(x))}[j]
	})
	formattest.Check(t, formattest.Read(t, opener.Open(t, source.Request{Path: "testdata/alp.parquet"}).Matrix), want)
}

func TestAFlippedBitFailsItsChecksum(t *testing.T) {
	content := fixture(t, "encoded-dictionary.parquet")
	content[60] ^= 4
	opener.Refuses(t, source.Request{Path: formattest.Write(t, t.TempDir(), "t", content), TakeAll: true}, "checksum")
}

func TestTimesAndUUIDs(t *testing.T) {
	for _, name := range []string{"kinds.parquet", "kinds-int96.parquet", "kinds.arrow"} {
		file := opener.Open(t, source.Request{Path: "testdata/" + name, Take: []string{"seen"}, Exclude: []string{"clock"}})
		formattest.Check(t, formattest.Read(t, file.Matrix), []formattest.Column{{Name: "wait", Values: []float64{1500, nan}}})
		if got := fmt.Sprintln(file.IDs[0], file.Taken[0].Text, file.Durations); got != "00010203-0405-0607-0809-0a0b0c0d0e0f [1969-07-20 20:17:40.5 ] map[wait:milliseconds]\n" {
			t.Errorf("%s gives %s", name, got)
		}
	}
	file := opener.Open(t, source.Request{Path: "testdata/int128.arrow"})
	formattest.Check(t, formattest.Read(t, file.Matrix), []formattest.Column{{Name: "big", Values: []float64{-(1 << 100), 7}}})
}

func TestAnUnknownTypeCanBeExcluded(t *testing.T) {
	const uuidType, unknownType = "id\x6c\xec", "id\x6c\x9c" // the field 14 of a LogicalType, and the unused 9
	content := bytes.Replace(fixture(t, "kinds.parquet"), []byte(uuidType), []byte(unknownType), 1)
	r := source.Request{Path: formattest.Write(t, t.TempDir(), "t", content), Exclude: []string{"seen", "clock"}}
	opener.Refuses(t, r, `"id"`, "--exclude")
	if r.Exclude = append(r.Exclude, "id"); opener.Open(t, r).Matrix.Columns() != 1 {
		t.Error("the other column is lost")
	}
}

func TestTheOlderLZ4(t *testing.T) {
	plain, bare := bytes.Repeat([]byte("screen"), 50), make([]byte, 400)
	size, _ := lz4.CompressBlock(plain, bare, nil)
	frame := append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, 300), uint32(size)), bare[:size]...)
	for copies, stored := range map[int][]byte{1: bare[:size], 2: slices.Concat(frame, frame)} {
		got, err := new(decompressor).decompress(hadoopLZ4, new([]byte), stored, int64(300*copies))
		if err != nil || !bytes.Equal(got, bytes.Repeat(plain, copies)) {
			t.Errorf("%d blocks give %q, %v", copies, got, err)
		}
	}
}

func TestTheFirstCompressedArrowFiles(t *testing.T) {
	content := fixture(t, "old-lz4.arrows")
	second := 8 + binary.LittleEndian.Uint32(content[4:])
	batch := flatRoot(content[second+8:]).child(messageHeader)
	vtable := int(batch.Pos) - int(batch.GetInt32(batch.Pos))
	clear(batch.Bytes[vtable+int(slot(batchCompression)):][:2])
	file := opener.Open(t, source.Request{Path: formattest.Write(t, t.TempDir(), "t", content), Take: []string{"label"}})
	formattest.Check(t, formattest.Read(t, file.Matrix), []formattest.Column{{Name: "a", Values: []float64{0.1, -2.7}}})
}

func TestLabelsThatAreNotUTF8StayApart(t *testing.T) {
	file := opener.Open(t, source.Request{Path: "testdata/old-lz4.arrows", Take: []string{"label"}})
	if got := file.Taken[0].Text; !slices.Equal(got, []string{`\xe9`, `\xe8`}) {
		t.Errorf("got %q", got)
	}
}

func TestAnIntervalIsNotText(t *testing.T) {
	const interval = "\x15\x0e\x15\x18\x45\x2a\x00" // 12 fixed bytes, of the converted type 21
	if e := skimElement(&skimmer{window: []byte(interval), size: int64(len(interval))}); e.length != 12 || e.dataType() != unread {
		t.Errorf("%+v is %+v", e, e.dataType())
	}
}

func TestEmptyPages(t *testing.T) {
	// A version 2 page with levels, and nothing to decompress.
	pageOf := func(rows byte, levels string) string {
		size := byte(2 * len(levels))
		return string([]byte{0x15, 2 * dataPageV2, 0x15, size, 0x15, size, 0x5c, 0x15, 2 * rows, 0x35, 0, 0x15, size, 0, 0}) + levels
	}
	got := make([]float64, 2)
	c := chunk{dataType: floatType(8), codec: snappyCodec, optional: true}
	err := new(pageReader).readChunk(c, cursor(pageOf(0, "")+pageOf(2, "\x04\x00")), 2, func(row int, v *values) { toNumbers(got[row:], v) })
	if err != nil || !formattest.Same(got, []float64{nan, nan}) {
		t.Errorf("got %v, %v", got, err)
	}
}
