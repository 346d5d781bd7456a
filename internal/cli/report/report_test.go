package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"testing"
	"unicode"

	pb "github.com/screend/screend/gen/screend/v1"
)

func coefficient(name string, estimate, se float64) *pb.Coefficient {
	return &pb.Coefficient{
		Name: name, Estimate: estimate, StdError: se, AdjustedEstimate: new(estimate - se/4),
		CiLower: estimate - 3*se, CiUpper: estimate + 2.5*se, NaiveLower: estimate - 2*se, NaiveUpper: estimate + 2*se,
		VLower: estimate - se, VUpper: math.Inf(1), PValue: 0.0123, NaivePValue: 3e-12,
	}
}

func resultOf(coefficients ...*pb.Coefficient) *pb.Result {
	return &pb.Result{
		N: 100, P: 12345, Level: 0.95, Sigma: 1.5, SigmaSource: pb.SigmaSource_SIGMA_SOURCE_GIVEN,
		Passes: 2, Exact: true, Coefficients: coefficients,
	}
}

func tableOf(t *testing.T, r *pb.Result) string {
	t.Helper()
	var out strings.Builder
	if err := Table(&out, r, Model{}); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func wantWords(t *testing.T, text string, wanted ...string) {
	t.Helper()
	flat := strings.Join(strings.Fields(text), " ")
	for _, w := range wanted {
		if !strings.Contains(flat, w) {
			t.Errorf("no %q in\n%s", w, text)
		}
	}
}

func TestTableStatesWhatTheNumbersDependOn(t *testing.T) {
	snp, tied := coefficient("rs1", 7.276, 0.4), coefficient(strings.Repeat("long", 20), -2, 1)
	snp.Variant = &pb.Variant{Chromosome: "7", Position: 117559590, CountedAllele: "A", OtherAllele: "G"}
	snp.Duplicates, snp.DuplicateCount, snp.PValue = []*pb.ColumnLabel{{Name: "rs2"}}, 1201, 0
	tied.AdjustedEstimate, tied.CiLower, tied.CiUpper, tied.PValue = nil, math.Inf(-1), math.Inf(1), 1
	r := resultOf(snp, tied)
	r.Method, r.K, r.Lambda, r.Exact = pb.Method_METHOD_SCREEN_LASSO, new(int32(7)), new(42.0), false
	r.Randomize, r.Seed, r.SigmaSource = new(0.25), new(int64(9007199254740991)), pb.SigmaSource_SIGMA_SOURCE_REFITTED_CV
	r.DroppedSamples, r.ImputedCells, r.ConstantColumns = 5, 1, 3

	table := tableOf(t, r)
	wantWords(t, table, "Selected 2 of 12,345 columns by screening to 7, then the lasso, on 100 samples",
		"rs1 7.28 | 7.18 6.08 to 8.28 <1e-300 | 6.48 to 8.08 3.0e-12", "| - -Inf to Inf 1.000 |", tied.Name,
		"rs1 7 117559590 A G", "rs1 also stands for rs2, and 1,200 more", "envelope", "Lambda 42", "--seed 9007199254740991",
		"refitted cross-validation", "Dropped 5 samples", "1 missing cell ", "3 constant columns")
	for line := range strings.Lines(table) {
		if Width(line) > lineWidth+1 {
			t.Errorf("too wide: %s", line)
		}
	}
}

func TestEmptySelection(t *testing.T) {
	wantWords(t, tableOf(t, resultOf()), "Nothing was selected", "Sigma 1.5")
}

func TestRoundedEndsStayCloseAtEveryScale(t *testing.T) {
	for _, scale := range []float64{1e-140, 1e-7, 1e-3, 1, 1e5, 1e9, 1e140} {
		for _, z := range []float64{0.001, -3.3, 1234.5, -7.7e6, 1e12} {
			c := coefficient("x", z*scale, scale)
			f := Terms{}.Round(c)
			for text, want := range map[string]float64{f.Estimate: c.Estimate, f.Lower: c.CiLower, f.Upper: c.CiUpper, f.NaiveLower: c.NaiveLower} {
				if got, err := strconv.ParseFloat(text, 64); err != nil || math.Abs(got-want) > scale/20 || got == 0 || len(text) > 23 {
					t.Errorf("%g with a standard error of %g is shown as %s", want, scale, text)
				}
			}
		}
	}
}

func TestRepeatedNamesGetTheirIndex(t *testing.T) {
	twin := coefficient("TP53", 1, 1)
	twin.Index = 9
	wantWords(t, tableOf(t, resultOf(coefficient("TP53", 2, 1), twin)), "TP53 (#0)", "TP53 (#9)")
}

func TestNoFormatPassesControlCharacters(t *testing.T) {
	const hostile = "a\x1b[2J\r\u009b\u202e\u2028\xff基"
	c := coefficient(hostile, 1, 1)
	c.Duplicates, c.DuplicateCount = []*pb.ColumnLabel{{Name: hostile}}, 1
	c.Variant = &pb.Variant{Chromosome: hostile, CountedAllele: hostile, OtherAllele: hostile}
	var out bytes.Buffer
	for _, err := range []error{Table(&out, resultOf(c), Model{}), CSV(&out, resultOf(c)), JSON(&out, resultOf(c))} {
		if err != nil {
			t.Fatal(err)
		}
	}
	if i := strings.IndexFunc(out.String(), func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }); i >= 0 {
		t.Errorf("byte %d of %q is a control", i, out.String())
	}
	wantWords(t, out.String(), `a\x1b[2J\r\u009b\u202e\u2028\xff基`)
}

func TestJSON(t *testing.T) {
	c := &pb.Coefficient{Name: "a\"\\\n\U000e0001", Index: 1 << 52, CiLower: math.Inf(-1), VUpper: math.Inf(1), PValue: 1.25e-200}
	var out bytes.Buffer
	if err := JSON(&out, resultOf(c)); err != nil {
		t.Fatal(err)
	}
	var got map[string]any
	if err := json.Unmarshal(out.Bytes(), &got); err != nil {
		t.Fatal(err)
	}
	first := got["coefficients"].([]any)[0].(map[string]any)
	for field, want := range map[string]any{
		"index": float64(1 << 52), "name": c.Name, "score": 0.0, "estimate": 0.0, "std_error": 0.0, "p_value": 1.25e-200,
		"ci_lower": "-Infinity", "ci_upper": 0.0, "v_lower": 0.0, "v_upper": "Infinity", "naive_p_value": 0.0,
		"naive_lower": 0.0, "naive_upper": 0.0, "adjusted_estimate": nil, "variant": nil,
	} {
		if first[field] != want {
			t.Errorf("%s is %v, want %v", field, first[field], want)
		}
	}
	wantWords(t, out.String(), `"n": 100, "p": 12345, "method": "screen", "level": 0.95, "sigma": 1.5, "sigma_source": "given", "passes": 2, "exact": true, "warnings": [],`,
		`"duplicates": []`, `"target": "partial"`, `"dropped_samples": 0`)
	if strings.Contains(out.String(), "lambda") || strings.Contains(out.String(), "null,") {
		t.Errorf("an absent field is shown in %s", &out)
	}
}

func TestCSVStartsNoFormula(t *testing.T) {
	for name, want := range map[string]string{
		"bmi": "bmi", "HLA-A": "HLA-A", "=1+1": "'=1+1", "+x": "'+x", "-x": "'-x", "@SUM(A1)": "'@SUM(A1)", "a, =1": "a, '=1",
		"\t=1": `\t=1`, "a;=1": "a;'=1", `a,"=1`: `a,"'=1`, "＝1": "'＝1", "a\n=1": `a\n=1`,
	} {
		var out bytes.Buffer
		if err := CSV(&out, resultOf(coefficient(name, -0.1, 1))); err != nil {
			t.Fatal(err)
		}
		rows, err := csv.NewReader(&out).ReadAll()
		if err != nil || len(rows) != 2 || rows[1][1] != want || rows[1][3] != "-0.1" {
			t.Errorf("%q gives %q (%v), want the name %q", name, rows, err, want)
		}
	}
}
