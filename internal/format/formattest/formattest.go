// Package formattest helps to test readers against the contract of package source.
package formattest

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"unicode/utf8"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/source"
)

// Opener is a format's Open.
type Opener func(context.Context, source.Request) (*source.File, error)

// Write puts content in a new file of a folder.
func Write[T string | []byte](t testing.TB, folder, name string, content T) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Open opens a file that must be valid, until the test ends.
func (open Opener) Open(t testing.TB, r source.Request) *source.File {
	t.Helper()
	file, err := open(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	if file.Matrix != nil {
		t.Cleanup(func() { _ = file.Matrix.Close() })
	}
	return file
}

// Refuses checks that opening fails with a fault whose message has all the given parts.
func (open Opener) Refuses(t testing.TB, r source.Request, parts ...string) {
	t.Helper()
	_, err := open(t.Context(), r)
	if fault.ReasonOf(err) == 0 {
		t.Fatalf("got %v, want a fault with %q", err, parts)
	}
	for _, part := range parts {
		if !strings.Contains(Spelled(err), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

// Survives is the body of a fuzz target: a file gives a fault, or else valid blocks.
func (open Opener) Survives(t testing.TB, r source.Request) {
	t.Helper()
	file, err := open(t.Context(), r)
	if err == nil && file.Matrix != nil {
		defer file.Matrix.Close()
		if file.Samples < 1<<16 {
			_, err = collect(t.Context(), file.Matrix, block.Ranges{{End: min(file.Matrix.Columns(), 64)}})
		}
	}
	if err != nil && fault.ReasonOf(err) == 0 {
		t.Fatalf("not a fault: %v", err)
	}
	if err != nil {
		return
	}
	if file.IDs != nil && len(file.IDs) != file.Samples {
		t.Errorf("%d ids for %d samples", len(file.IDs), file.Samples)
	}
	for _, v := range file.Taken {
		if max(len(v.Numbers), len(v.Text)) != file.Samples {
			t.Errorf("%q has %d numbers and %d cells for %d samples", v.Name, len(v.Numbers), len(v.Text), file.Samples)
		}
	}
}

// Column is a feature as it was read.
type Column struct {
	Name   string
	Values []float64
}

// Read returns the wanted columns, or all of them, in order.
func Read(t testing.TB, m block.Matrix, wanted ...block.Range) []Column {
	t.Helper()
	if len(wanted) == 0 {
		wanted = block.Ranges{{End: m.Columns()}}
	}
	columns, err := collect(t.Context(), m, wanted)
	if err != nil {
		t.Fatal(err)
	}
	return columns
}

func collect(ctx context.Context, m block.Matrix, wanted block.Ranges) ([]Column, error) {
	var mu sync.Mutex
	byIndex, visits := map[int64]Column{}, int64(0)
	err := m.Read(ctx, block.Want{Columns: wanted, Labels: true}, func(b *block.Block) error {
		if err := block.Validate(b, m.Samples()); err != nil || int(b.Samples) != m.Samples() || b.Encoding != m.Encoding() {
			return fmt.Errorf("an invalid block of %d samples in %v: %s", b.Samples, b.Encoding, fmt.Sprint(err))
		}
		mu.Lock()
		defer mu.Unlock()
		for i, column := range block.AppendColumns(nil, b, m.Samples()) {
			c := Column{block.Name(b, i), make([]float64, m.Samples())}
			if layout.Expand(c.Values, column); !utf8.ValidString(c.Name) {
				return fmt.Errorf("the name %q is not UTF-8", c.Name)
			}
			byIndex[b.FirstIndex+int64(i)], visits = c, visits+1
		}
		return nil
	})
	var columns []Column
	for run := range layout.Pieces(wanted, 1) {
		if c, ok := byIndex[run.Start]; ok {
			columns = append(columns, c)
		}
	}
	if err == nil && (visits != wanted.Count() || len(columns) != int(visits)) {
		err = fmt.Errorf("%d visits gave %d of the columns %v", visits, len(columns), wanted)
	}
	return columns, err
}

// Same compares numbers, with NaN equal to itself.
func Same(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) })
}

// Check compares columns with those that are expected.
func Check(t testing.TB, got, want []Column) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d columns, want %d", len(got), len(want))
	}
	for j := range want {
		if got[j].Name != want[j].Name || !Same(got[j].Values, want[j].Values) {
			t.Fatalf("column %d is %.400s, want %.400s", j, fmt.Sprint(got[j]), fmt.Sprint(want[j]))
		}
	}
}

// Grid makes the unnamed columns of a matrix.
func Grid(samples, columns int, value func(sample, column int) float64) []Column {
	grid := make([]Column, columns)
	for j := range grid {
		grid[j] = Column{layout.Unnamed(int64(j)), make([]float64, samples)}
		for i := range samples {
			grid[j].Values[i] = value(i, j)
		}
	}
	return grid
}

// Spelled gives an error or some warnings as the command line would print them.
func Spelled(message any) string {
	return fault.Spell(fmt.Sprint(message), func(option, value string) string {
		return strings.TrimSpace("--" + strings.ReplaceAll(option, "_", "-") + " " + value)
	})
}
