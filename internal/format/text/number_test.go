package text

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// checkNumber holds both paths to strconv, and says whether the fast one answered.
func checkNumber(t *testing.T, text string) bool {
	t.Helper()
	want, err := strconv.ParseFloat(text, 64)
	var got [1]float64
	count, next, _ := scanNumbers(got[:], []byte(text+";"+strings.Repeat("7", lookAhead)), 0, ';', '.')
	fast := count == 1 && next == len(text)+1 && !strings.ContainsAny(text, "\r\n")
	if fast && (err != nil || !sameFloat(got[0], want)) {
		t.Fatalf("the fast path reads %q as %v, and strconv as %v, %v", text, got[0], want, err)
	}
	if strings.Trim(text, "0123456789+-.eE") == "" {
		valid := err == nil || math.IsInf(want, 0)
		if v := readValue([]byte(text), '.'); valid != (v.kind == number) || valid && !sameFloat(v.number, want) {
			t.Fatalf("the slow path reads %q as %+v, and strconv as %v, %v", text, v, want, err)
		}
	}
	return fast
}

var hardNumbers = list(
	"0", "-0", "-0.0", "0e999", "1e23", "8.5e-23", "9007199254740992", "9007199254740993", "9007199254740993.0",
	"9999999999999999999", "18446744073709551616", "1.8446744073709551617", "0.000000000000000000000000000000000000000000000000001",
	"1.7976931348623157e308", "1.8e308", "4.9e-324", "1e-400", "1e0001", "1e", "1e+", "-", ".", "1.", ".5", "1.e5", "1.2.3", "--1", "1-",
)

func TestNumbersAgreeWithStrconv(t *testing.T) {
	for _, text := range hardNumbers {
		checkNumber(t, text)
	}
	random := rand.New(rand.NewPCG(1, 2))
	const trials = 30000
	formats, fast := list("%.4f", "%.5g", "%.15g", "%.17g", "%.18e", "%v"), 0
	for range trials {
		x := random.NormFloat64() * math.Pow(10, float64(random.IntN(20)-10))
		for _, format := range formats {
			if checkNumber(t, fmt.Sprintf(format, x)) {
				fast++
			}
		}
		checkNumber(t, fmt.Sprintf("%de%d", random.Uint64()>>random.IntN(64), random.IntN(240)-120))
	}
	if fast < trials*len(formats)*99/100 {
		t.Errorf("only %d of %d ordinary numbers took the fast path", fast, trials*len(formats))
	}
}

func TestNumbersNearHalfwayAreRoundedCorrectly(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 10000 {
		x := math.Ldexp(1+random.Float64(), random.IntN(400)-200)
		halfway := new(big.Float).SetPrec(54).Add(big.NewFloat(x), big.NewFloat(math.Nextafter(x, math.Inf(1))))
		halfway.SetMantExp(halfway, -1)
		for digits := 16; digits <= 19; digits++ {
			checkNumber(t, halfway.Text('e', digits))
		}
	}
}

func FuzzNumber(f *testing.F) {
	for _, text := range hardNumbers {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) { checkNumber(t, text) })
}

func BenchmarkScanNumbers(b *testing.B) {
	for _, format := range list("%.0f", "%.4f", "%.6g", "%.8f", "%v", "%.18e") {
		random, values := rand.New(rand.NewPCG(5, 6)), make([]float64, 20000)
		var data []byte
		for range len(values) + lookAhead {
			data = fmt.Appendf(data, format+",", random.NormFloat64())
		}
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				for done, at := 0, 0; done < len(values); {
					count, next, _ := scanNumbers(values[done:], data, at, ',', '.')
					done, at = done+count+1, next+bytes.IndexByte(data[next:], ',')+1
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(values)), "ns/number")
		})
	}
}
