package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"strings"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
)

func likelihoodResult(family pb.Family, coefficients ...*pb.Coefficient) *pb.Result {
	r := resultOf(coefficients...)
	r.Family, r.Sigma, r.SigmaSource, r.Events = family, 1, pb.SigmaSource_SIGMA_SOURCE_FAMILY, new(int32(31))
	return r
}

func csvOf(t *testing.T, r *pb.Result) [][]string {
	t.Helper()
	var out bytes.Buffer
	if err := CSV(&out, r); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(&out).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestRatiosAreForPeopleAndLogarithmsForPrograms(t *testing.T) {
	blank := coefficient("blank", 0.123456, 2)
	blank.AdjustedEstimate = nil
	blank.CiLower, blank.NaiveLower, blank.CiUpper, blank.NaiveUpper = math.Inf(-1), math.Inf(-1), math.Inf(1), math.Inf(1)
	for family, words := range map[pb.Family][]string{
		pb.Family_FAMILY_BINOMIAL: {"100 samples with 31 cases", "Column Odds ratio |", "against an odds ratio of 2.", "the response or a covariate"},
		pb.Family_FAMILY_COX:      {"100 samples with 31 events", "Column Hazard ratio |", "against a hazard ratio of 2.", "the time, the event or"},
	} {
		r := likelihoodResult(family, coefficient("a", 0.5, 0.1), blank)
		r.NullValue, r.DroppedSamples, r.Randomize = math.Ln2, 2, new(0.25)
		table := tableOf(t, r)
		wantWords(t, table, append(words, "a 1.65 | 1.61 1.22 to 2.12 0.0123 | 1.35 to 2.01", "blank - | - 0 to Inf", "separated outcomes")...)
		if strings.Contains(strings.ToLower(table), "sigma") {
			t.Errorf("a sigma in\n%s", table)
		}
		if estimate := csvOf(t, r)[1][3]; estimate != "0.5" {
			t.Errorf("the CSV has %s", estimate)
		}
	}
}

func TestRatiosNeitherOverflowNorLoseTheirWidth(t *testing.T) {
	for _, c := range []struct {
		slope, width float64
		want         string
	}{
		{0, 1, "1.00"}, {-1e-4, 1, "1.00"}, {-0.7, 5, "0.497"}, {0.0123, 0.004, "1.0124"}, {8.7, 6, "6000"},
		{30, 9, "1.07e+13"}, {-30, 9, "9.36e-14"}, {800, 40, "exp(800.0)"}, {-1e10, 1e10, "exp(-1.00e+10)"}, {3e-20, 1e-20, "exp(3.00e-20)"},
		{math.Inf(-1), 1, "0"}, {math.Inf(1), 1, "Inf"},
	} {
		if got := ratio(c.slope, c.width); got != c.want {
			t.Errorf("exp(%g) in a width of %g is shown as %s, want %s", c.slope, c.width, got, c.want)
		}
	}
}

func TestOnlyAnUncontradictedNormalLawIsCalledExact(t *testing.T) {
	for family := range pb.Family(6) {
		for _, code := range []string{"tie", "not-normal", "two-values"} {
			for _, limitsExact := range []bool{true, false} {
				r := resultOf(coefficient("a", 1, 1))
				r.Family, r.WarningCodes, r.Exact = family, []string{code}, limitsExact
				table, normal := tableOf(t, r), family <= pb.Family_FAMILY_GAUSSIAN && code == "tie"
				if strings.Contains(table, "Exact") != (normal && limitsExact) || strings.Contains(table, "Approximate") == normal ||
					strings.Contains(table, "envelope") == limitsExact {
					t.Errorf("%v with %s gives\n%s", family, code, table)
				}
			}
		}
	}
}

func TestAnUnknownMethodOrFamilyGoesByItsName(t *testing.T) {
	r := resultOf(coefficient("a", 1, 1))
	r.Method, r.Family, r.Events = 77, 88, new(int32(1))
	wantWords(t, tableOf(t, r), "by the method 77, on 100 samples with 1 event.", "The slope per unit", "the law of the 88 family", "a 1.00 |")
}

func TestWeightsAreStatedEvenWithoutTheirName(t *testing.T) {
	r := resultOf()
	r.Weighted, r.DroppedSamples = true, 1
	wantWords(t, tableOf(t, r), "Samples are weighted.", "at a weight of 1", "Dropped 1 sample lacking the response, a covariate or a weight above 0.")
}

func TestOnlyAThresholdsTableIsCut(t *testing.T) {
	r := resultOf()
	for i := range 10_000 {
		r.Coefficients = append(r.Coefficients, coefficient(fmt.Sprint("gene", i), 1, 1))
	}
	wantWords(t, tableOf(t, r), "gene9999 1.00 |", "conditioned on the whole selection")
	r.Threshold, r.Condition = new(5e-8), pb.Condition_CONDITION_COLUMN
	table := tableOf(t, r)
	wantWords(t, table, "Selected 10,000 of 12,345 columns by the threshold p <= 5e-08", "The strongest 50 are shown; --format csv",
		"gene49 1.00 |", "only on its own column's being selected")
	if strings.Contains(table, "gene50") || len(csvOf(t, r)) != 10_001 {
		t.Error("the table is not cut, or the CSV is")
	}
	r.Coefficients = nil
	wantWords(t, tableOf(t, r), "Nothing was selected from 12,345 columns by the threshold p <= 5e-08, on 100 samples.")
}

func TestContrastsFollowTheColumns(t *testing.T) {
	r := resultOf(coefficient("a", 1, 1))
	r.Coefficients[0].VMirror, r.Contrasts = new(-0.25), []*pb.Coefficient{coefficient("-a=2", 2, 1)}
	wantWords(t, tableOf(t, r), "Selected 1 of", "Contrast Estimate | Adjusted 95% interval p-value | 95% interval p-value -a=2 2.00 |", "without seeing the estimates")
	var got []string
	for _, row := range csvOf(t, r) {
		got = append(append(got, row[1]), row[21:]...)
	}
	if want := "name v_mirror kind a -0.25 column '-a=2  contrast"; strings.Join(got, " ") != want {
		t.Errorf("the CSV has %q, want %s", got, want)
	}
}
