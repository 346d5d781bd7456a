package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/screend/screend/internal/server"
)

const diabetes = "../../examples/diabetes.csv"

type outcome struct {
	code      int
	out, errs string
}

func screenctl(t *testing.T, args ...string) outcome {
	t.Helper()
	var out, errs strings.Builder
	code := Main(t.Context(), args, &out, &errs)
	return outcome{code, out.String(), errs.String()}
}

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	o := screenctl(t, args...)
	if o.code != exitResult {
		t.Fatalf("%v exits %d: %s", args, o.code, o.errs)
	}
	return strings.TrimSpace(o.out)
}

func refuse(t *testing.T, code int, words string, args ...string) {
	t.Helper()
	if o := screenctl(t, args...); o.code != code || o.out != "" || !strings.Contains(o.errs, words) {
		t.Errorf("%v gives %+v, want exit %d and %q", args, o, code, words)
	}
}

func startServer(t *testing.T) (flag string) {
	t.Helper()
	config := server.DefaultConfig()
	config.Listen = "127.0.0.1:0"
	s, err := server.Listen(config)
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- s.Serve(ctx, ctx) }()
	t.Cleanup(func() { stop(); must(t, <-done) })
	return "--server=" + s.Address()
}

// answer is a result as JSON.
type answer struct {
	N, Passes               int
	Seed                    int64
	Sigma                   float64
	Exact                   bool
	Warnings                []string
	Coefficients, Contrasts []map[string]any
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

func solve(t *testing.T, args ...string) answer {
	t.Helper()
	return decode[answer](t, succeed(t, append([]string{"run", "--format=json"}, args...)...))
}

func numberIn(c map[string]any, field string) float64 {
	switch v := c[field].(type) {
	case float64:
		return v
	case string:
		if number, err := strconv.ParseFloat(v, 64); err == nil {
			return number
		}
	}
	return math.NaN()
}

// wantClose pairs coefficients by key, and compares the fields that want has. Slopes may be off by the tolerance times a
// standard error plus their distance from the estimate.
func wantClose(t *testing.T, got, want answer, key string, tolerance float64) {
	t.Helper()
	if got.N != want.N || math.Abs(got.Sigma/cmp.Or(want.Sigma, 1)-1) > tolerance ||
		len(got.Coefficients) != len(want.Coefficients) || len(got.Contrasts) != len(want.Contrasts) {
		t.Fatalf("got %+v, want %+v", got, want)
	}
	found := map[any]map[string]any{}
	for _, c := range slices.Concat(got.Coefficients, got.Contrasts) {
		found[c[key]] = c
	}
	for _, w := range slices.Concat(want.Coefficients, want.Contrasts) {
		for _, field := range strings.Fields("std_error p_value estimate v_lower v_upper v_mirror ci_lower ci_upper naive_lower naive_upper") {
			if w[field] == nil {
				continue
			}
			have, need := numberIn(found[w[key]], field), numberIn(w, field)
			reach := numberIn(w, "std_error") + math.Abs(need-numberIn(w, "estimate"))
			if field == "std_error" || field == "p_value" {
				reach = need + 1e-300
			}
			if near := !math.IsInf(need, 0) && math.Abs(have-need) <= tolerance*reach; !near && have != need {
				t.Errorf("%s of %v is %v, want %v", field, w[key], have, need)
			}
		}
	}
}

func TestWrongCallsExitWith2BeforeReading(t *testing.T) {
	for call, words := range map[string]string{
		"":                               "name a command",
		"rnu":                            `no command "rnu"`,
		"job":                            "name a command",
		"job finish ID":                  "columns",
		"job push ID":                    "missing",
		"job push ID x --pass 0":         "--pass",
		"job create":                     "needs a response",
		"run":                            "DATA",
		"run absent --sigma 0":           "sigma",
		"run absent --sigma NaN":         "sigma",
		"run absent --sigma one":         "give a number",
		"run absent --level 95":          "level",
		"run absent -k 0":                "k",
		"run absent -k 4294967297":       "out of range",
		"run absent --method ridge":      "screen-lasso",
		"run absent --method lasso -k 3": "lasso",
		"run absent --format xml":        "json",
		"run absent --plot a.gif":        ".svg",
		"run absent --plot no/a.svg":     "folder",
		"run absent --token-file t":      "--server",
		"run absent --sgima 1":           "unknown flag",
		"run - --y -":                    "only once",
		"run " + diabetes:                "--response",
	} {
		refuse(t, exitWrongCall, words, strings.Fields(call)...)
	}
}

func TestFailuresExitWith1(t *testing.T) {
	refuse(t, exitFailure, `cannot open "absent\x1b.csv"`, "run", "absent\x1b.csv", "--response=y")
	refuse(t, exitFailure, "10", "run", diabetes, "--response=progression", "-k11")
}

func TestTableAndCSV(t *testing.T) {
	args := []string{"run", diabetes, "--response=progression", "-k2", "--level=0.9"}
	table := strings.Join(strings.Fields(succeed(t, args...)), " ")
	for _, want := range []string{"Selected 2 of 10 columns", "bmi 7.28 |", "90% interval", "Sigma 54.15", "fit on all columns"} {
		if !strings.Contains(table, want) {
			t.Errorf("no %q in %s", want, table)
		}
	}
	if rows := strings.Split(succeed(t, append(args, "--format=csv")...), "\n"); len(rows) != 3 || !strings.HasPrefix(rows[1], "2,bmi,") {
		t.Errorf("the CSV is %q", rows)
	}
}

func TestWarningsGoToStandardErrorAndIntoJSON(t *testing.T) {
	table := save(t, filepath.Join(t.TempDir(), "t.csv"), "Assay\n\ny,g\n1,2\n3,5\n4,4\n")
	o := screenctl(t, "run", table, "--response=y", "--sigma=1", "--format=json")
	warnings := decode[answer](t, o.out).Warnings
	if !strings.Contains(strings.Join(warnings, " "), "other text") || o.errs != "warning: "+strings.Join(warnings, "\nwarning: ")+"\n" {
		t.Errorf("the JSON has %q, and standard error %q", warnings, o.errs)
	}
}

func TestTheReportedSeedRepeatsARun(t *testing.T) {
	args := []string{diabetes, "--response=progression", "-k4", "--randomize=0.25"}
	first := solve(t, args...)
	wantClose(t, solve(t, append(args, "--seed=0"+strconv.FormatInt(first.Seed, 10))...), first, "name", 1e-9)
}

func TestPlot(t *testing.T) {
	path := filepath.Join(t.TempDir(), "plot.svg")
	succeed(t, "run", diabetes, "--response=progression", "--plot", path)
	if svg, err := os.ReadFile(path); err != nil || !strings.Contains(string(svg), ">bmi<") {
		t.Errorf("the plot lacks bmi: %v", err)
	}
	unwritable := filepath.Join(t.TempDir(), strings.Repeat("n", 300)+".svg")
	if o := screenctl(t, "run", diabetes, "--response=progression", "--plot", unwritable); o.code != exitFailure || !strings.Contains(o.out, "bmi") {
		t.Errorf("a failed plot gives %+v, want the table and exit 1", o)
	}
}

func TestVersion(t *testing.T) {
	if out := succeed(t, "version"); !strings.HasPrefix(out, "screenctl ") || !strings.Contains(out, "kernel") {
		t.Errorf("got %q", out)
	}
}
