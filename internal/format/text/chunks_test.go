package text

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// randomTable has a column of ids, and values of many lengths, some missing and some quoted.
func randomTable(random *rand.Rand, rows, columns int, between, lineEnd string) (string, [][]float64) {
	var text strings.Builder
	text.WriteString("id")
	for j := range columns {
		fmt.Fprintf(&text, "%sc%d", between, j)
	}
	values := make([][]float64, rows)
	for i := range values {
		fmt.Fprintf(&text, "%s\"r%s%s%d\"", lineEnd, between, lineEnd, i)
		for range columns {
			cell := strconv.FormatFloat(random.NormFloat64(), "fge"[random.IntN(3)], random.IntN(19)-1, 64)
			value, _ := strconv.ParseFloat(cell, 64)
			switch random.IntN(200) {
			case 0:
				cell, value = "NA", math.NaN()
			case 1:
				cell = `"` + cell + `"`
			}
			values[i] = append(values[i], value)
			text.WriteString(between + cell)
		}
	}
	return text.String(), values
}

func TestChunksMayEndAnywhere(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 120 {
		rows, columns, chunkBytes := 2+random.IntN(20), 3+random.IntN(60), 8+random.IntN(600)
		between, lineEnd := list(",", "\t", " ", "   ", ";")[trial%5], list("\n", "\r\n", "\r")[trial%3]
		data, want := randomTable(random, rows, columns, between, lineEnd)

		got, err := load(data, source.Request{Take: list("c2"), Exclude: list("c1")}, chunkBytes)
		if err != nil {
			t.Fatalf("trial %d: %v", trial, err)
		}
		read := slices.Insert(got.columns, 1, nil, got.Taken[0].Numbers)
		if got.Samples != rows || len(read) != columns {
			t.Fatalf("trial %d: %d by %d, want %d by %d", trial, got.Samples, len(read), rows, columns)
		}
		for i, row := range want {
			for j, value := range row {
				if j != 1 && !sameFloat(read[j][i], value) {
					t.Fatalf("trial %d: cell %d, %d is %v, want %v", trial, i, j, read[j][i], value)
				}
			}
		}

		got, err = load(data, transpose, chunkBytes)
		if err != nil || !slices.EqualFunc(got.columns, want, func(a, b []float64) bool { return slices.EqualFunc(a, b, sameFloat) }) {
			t.Fatalf("trial %d, features in rows: %v, %v", trial, got, err)
		}

		_, err = load(data+"x"+lineEnd, none, chunkBytes)
		checkMentions(t, "typo", fmt.Sprint(err), fmt.Sprintf(`line %d,|"c%d"`, 1+2*rows, columns-1))
	}
}

// FuzzRead wants a clear refusal or a consistent table from any bytes at all.
func FuzzRead(f *testing.F) {
	for _, data := range savedForms {
		f.Add(data, uint8(1))
	}
	for i, e := range slices.Concat(layouts, idRules, transposed, badFiles) {
		if len(e.data) < 1000 {
			f.Add(e.data, uint8(i))
		}
	}
	f.Fuzz(func(t *testing.T, data string, flags uint8) {
		request, chunkBytes := requestFor(flags), 0
		if flags&128 != 0 {
			chunkBytes = 16
		}
		got, err := load(data, request, chunkBytes)
		if err != nil {
			if reason := fault.ReasonOf(err); reason != fault.InvalidData && reason != fault.LimitExceeded {
				t.Fatalf("not a fault: %v", err)
			}
			return
		}
		checkConsistent(t, got)
	})
}

func requestFor(flags uint8) source.Request {
	request := source.Request{FeaturesInRows: flags&2 != 0, TakeAll: flags&4 != 0}
	if flags&1 != 0 {
		request.Take = list("y")
	}
	if flags&8 != 0 {
		request.KnownIDs = list("s1", "s2", "1")
	}
	if flags&16 != 0 {
		request.Exclude = list("a", "g1")
	}
	if flags&32 != 0 {
		request.ID = "n"
	}
	if flags&64 != 0 {
		request.Text.Decimal = "comma"
	}
	return request
}

func checkConsistent(t *testing.T, got *content) {
	if got.Samples < 1 || got.IDs != nil && len(got.IDs) != got.Samples {
		t.Fatalf("%d samples with %d ids", got.Samples, len(got.IDs))
	}
	for _, v := range got.Taken {
		if len(v.Text) != got.Samples || v.Numbers != nil && len(v.Numbers) != got.Samples {
			t.Fatalf("%d samples, but %+v", got.Samples, v)
		}
	}
	for j, column := range got.columns {
		if slices.ContainsFunc(column, func(x float64) bool { return math.IsInf(x, 0) }) {
			t.Fatalf("column %d is infinite", j)
		}
		if name := got.names[j]; strings.ToValidUTF8(name, "") != name {
			t.Fatalf("the name %q is not UTF-8", name)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for _, digits := range []int{4, 16} {
		random := rand.New(rand.NewPCG(7, 8))
		var data []byte
		for i := range 2000 * 2000 {
			data = append(strconv.AppendFloat(data, random.NormFloat64(), 'f', digits, 64), ",\n"[i%2000/1999])
		}
		for _, request := range []source.Request{none, transpose} {
			b.Run(fmt.Sprintf("digits=%d/rows=%t", digits, request.FeaturesInRows), func(b *testing.B) {
				b.SetBytes(int64(len(data)))
				for text := string(data); b.Loop(); {
					r, _ := newReader(request)
					file, err := r.read(b.Context(), strings.NewReader(text))
					if err != nil {
						b.Fatal(err)
					}
					file.Matrix.Close()
				}
			})
		}
	}
}
