package spool

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
)

// grid is random values in both layouts.
type grid struct {
	encoding          block.Encoding
	samples, columns  int
	byRows, byColumns []byte
}

func randomBytes(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	return data
}

func newGrid(encoding block.Encoding, samples, columns int) grid {
	width := block.ColumnBytes(encoding, 1)
	g := grid{encoding, samples, columns, randomBytes(samples * columns * width), make([]byte, samples*columns*width)}
	for i := range samples {
		for j := range columns {
			copy(g.byColumns[(j*samples+i)*width:][:width], g.byRows[(i*columns+j)*width:])
		}
	}
	return g
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// check reads all but the first column, with a gap, and closes the spool.
func (g grid) check(t *testing.T, s *Spool) {
	t.Helper()
	names := &Names{}
	for j := range g.columns {
		must(t, names.Append(strconv.Itoa(j-1)))
	}
	m := s.Matrix(g.samples, block.Range{Start: 1, End: int64(g.columns)}, names)
	defer m.Close()
	want := block.Ranges{{End: m.Columns()}}.Minus(block.Ranges{{Start: 1, End: 2}})
	size, visits := block.ColumnBytes(g.encoding, g.samples), make([]atomic.Int32, m.Columns())
	must(t, m.Read(t.Context(), block.Want{Columns: want, Labels: true}, func(b *block.Block) error {
		for i, column := range block.AppendColumns(nil, b, g.samples) {
			j := int(b.FirstIndex) + i
			visits[j].Add(1)
			if !bytes.Equal(column.Data, g.byColumns[(j+1)*size:][:size]) || b.Names[i] != strconv.Itoa(j) {
				return errors.New("wrong column " + strconv.Itoa(j))
			}
		}
		return block.Validate(b, g.samples)
	}))
	for j := range visits {
		if n := visits[j].Load(); (n == 1) == (j == 1) || n > 1 {
			t.Fatalf("column %d was visited %d times", j, n)
		}
	}
}

func feed(t *testing.T, a *Appender, data []byte, piece int) {
	t.Helper()
	for part := range slices.Chunk(data, piece) {
		must(t, a.Append(part))
	}
	must(t, a.Close())
}

func TestStreamsComeBackAsColumns(t *testing.T) {
	for _, g := range []grid{
		newGrid(block.Float64, 7, 5), newGrid(block.Float32, 33, 301), newGrid(block.Int8, 20001, 9),
		newGrid(block.Float64, 3, 5000), newGrid(block.Float64, 300, 2000),
	} {
		s := New(g.encoding)
		feed(t, s.AppendColumns(g.samples), g.byColumns, 4099)
		g.check(t, s)
		// The smaller stripes hold a few rows, or part of one.
		for _, stripeBytes := range []int64{rowStripeBytes, 96000, 4000} {
			s = New(g.encoding)
			a := s.AppendRows(int64(g.columns))
			a.stripeBytes = stripeBytes
			feed(t, a, g.byRows, 4099)
			g.check(t, s)
		}
	}
}

func TestAHoleIsAnErrorAndNotZeros(t *testing.T) {
	s := New(block.Int8)
	must(t, s.PutRows(0, 0, 2, []byte{1, 2}))
	err := s.Matrix(2, block.Range{End: 2}, nil).Read(t.Context(), block.Want{Columns: block.Ranges{{End: 2}}}, func(*block.Block) error { return nil })
	if err == nil {
		t.Error("a matrix with a missing row was read")
	}
}

func TestReadStopsOnAnErrorOrCancellation(t *testing.T) {
	s := New(block.Int8)
	must(t, s.PutColumns(0, 0, 1, make([]byte, 1<<20)))
	m, want := s.Matrix(1, block.Range{End: 1 << 20}, nil), block.Want{Columns: block.Ranges{{End: 1 << 20}}}
	if err := m.Read(t.Context(), want, func(*block.Block) error { return io.ErrNoProgress }); !errors.Is(err, io.ErrNoProgress) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if err := m.Read(ctx, want, func(*block.Block) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheFileHasNoName(t *testing.T) {
	if folderVariable != "TMPDIR" {
		t.Skip("Windows keeps the name until the file is closed")
	}
	folder := t.TempDir()
	t.Setenv(folderVariable, folder)
	var s Store
	defer s.Close()
	_, err := s.Append(make([]byte, memoryBytes+1))
	must(t, err)
	if entries, _ := os.ReadDir(folder); s.file == nil || len(entries) > 0 {
		t.Errorf("file %v, folder %v", s.file, entries)
	}
}

func TestAnUnusableFolderIsExplained(t *testing.T) {
	t.Setenv(folderVariable, t.TempDir()+"/absent")
	var s Store
	if _, err := s.Append(make([]byte, memoryBytes+1)); fault.ReasonOf(err) != fault.StorageFailed {
		t.Errorf("got %v", err)
	}
}

func TestTapeReplaysAndThenGoesOn(t *testing.T) {
	data := randomBytes(memoryBytes + 1000)
	for _, recorded := range []int{100, memoryBytes + 500} {
		tape := NewTape(iotest.HalfReader(bytes.NewReader(data)))
		_, err := io.CopyN(io.Discard, tape.From(0), int64(recorded))
		must(t, err)
		if rest, err := io.ReadAll(tape.Rest(40)); err != nil || !bytes.Equal(rest, data[40:]) || tape.store.size != int64(recorded) {
			t.Errorf("after %d bytes: read %d, recorded %d, %v", recorded, len(rest), tape.store.size, err)
		}
		must(t, tape.Close())
	}
}
