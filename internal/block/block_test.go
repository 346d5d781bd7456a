package block

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/screend/screend/internal/fault"
)

const universe = 64

func randomSet(random *rand.Rand) (set Ranges, bits uint64) {
	for range random.IntN(8) {
		start := random.Int64N(universe)
		end := min(universe, start+random.Int64N(9))
		set = set.Insert(Range{start, end})
		for i := start; i < end; i++ {
			bits |= 1 << i
		}
	}
	return set, bits
}

func setOf(bits uint64) (set Ranges) {
	for i := range int64(universe) {
		switch last := len(set) - 1; {
		case bits>>i&1 == 0:
		case last >= 0 && set[last].End == i:
			set[last].End++
		default:
			set = append(set, Range{i, i + 1})
		}
	}
	return set
}

func TestRangesBehaveAsBitSets(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		a, aBits := randomSet(random)
		b, bBits := randomSet(random)
		union, rest := a.Union(b), a.Minus(b)
		if !slices.Equal(union, setOf(aBits|bBits)) || !slices.Equal(rest, setOf(aBits&^bBits)) {
			t.Fatalf("%v and %v: union %v, difference %v", a, b, union, rest)
		}
		if !slices.Equal(a, setOf(aBits)) || !slices.Equal(b, setOf(bBits)) {
			t.Fatalf("the operands became %v and %v", a, b)
		}
	}
}

func sparseBlock(counts, rows []uint32) *Block {
	values := make([]float64, len(rows))
	for i := range values {
		values[i] = float64(i + 1)
	}
	return &Block{Columns: int32(len(counts)), Encoding: Sparse, Data: Bytes(values), SparseRows: Bytes(rows), SparseCounts: Bytes(counts)}
}

func TestValidateNamesTheFault(t *testing.T) {
	const samples = 5
	for want, b := range map[string]*Block{
		"claims 0 columns":    {Encoding: Int8},
		"out of range":        {Columns: 1, FirstIndex: MaxIndex, Encoding: Int8},
		"has 4 samples":       {Columns: 1, Samples: 4, Encoding: Int8},
		"1 names for 2":       {Columns: 2, Names: []string{"a"}, Encoding: Int8},
		"has the encoding":    {Columns: 1, Data: make([]byte, 40)},
		"has 3 bytes":         {Columns: 2, Encoding: Genotype, Data: make([]byte, 3)},
		"use ENCODING_SPARSE": {Columns: 1, Encoding: Int8, SparseRows: make([]byte, 4)},
		"claims 6 values":     sparseBlock([]uint32{6}, nil),
		"counts 2 values":     sparseBlock([]uint32{2}, []uint32{1}),
		"row 1 out of place":  sparseBlock([]uint32{2}, []uint32{1, 1}),
		"row 5 out of place":  sparseBlock([]uint32{1}, []uint32{5}),
	} {
		if err := Validate(b, samples); fault.ReasonOf(err) != fault.InvalidBlock || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASliceOfASparseBlockKeepsItsColumns(t *testing.T) {
	b := sparseBlock([]uint32{1, 0, 4, 1}, []uint32{3, 0, 1, 2, 4, 2})
	part := Slice(b, 5, Range{1, 3})
	if err := Validate(part, 5); err != nil {
		t.Fatal(err)
	}
	crowded := AppendColumns(nil, part, 5)[1].Clone(5, Column{})
	if got := View[float64](crowded.Data); crowded.Encoding != Float64 || !slices.Equal(got, []float64{2, 3, 4, 0, 5}) {
		t.Errorf("the crowded column became %v %v", crowded.Encoding, got)
	}
	if got := Name(part, 1); got != "x2" {
		t.Errorf("its name is %q", got)
	}
}
