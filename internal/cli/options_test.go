package cli

import (
	"encoding/csv"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

func TestContrastsAreParsedAsNamesAreQuoted(t *testing.T) {
	for text, want := range map[string]string{
		`a=1,b=-1`:               `"a"*1 "b"*-1`,
		` a b = +0.5 , c=1e-3`:   `"a b"*0.5 "c"*0.001`,
		`"a,b"=2,c=1`:            `"a,b"*2 "c"*1`,
		`"a,b=2",c=1`:            `"a,b"*2 "c"*1`,
		`" a "=1,"say ""x"""=-2`: `" a "*1 "say \"x\""*-2`,
		`dose=high=1,"p=q"=3`:    `"dose=high"*1 "p=q"*3`,
		`5'UTR"x=1,基=2`:          `"5'UTR\"x"*1 "基"*2`,
	} {
		contrast, err := parseContrast(text)
		var terms []string
		for _, term := range contrast.GetTerms() {
			terms = append(terms, fmt.Sprintf("%q*%g", term.Column, term.Weight))
		}
		if got := strings.Join(terms, " "); got != want || contrast.GetName() != text {
			t.Errorf("%s gives %s (%v), want %s", text, got, err, want)
		}
	}
	for _, text := range []string{"", "a", "7", "a=", "a=one", "a=1,", "a=1,,b=1", "a=0,5", `"a=1`, "a-b", "\xff=1"} {
		if contrast, err := parseContrast(text); err == nil {
			t.Errorf("%q is taken for %v", text, contrast)
		}
	}
}

func TestContrastsReachTheTableAndCSV(t *testing.T) {
	data := save(t, filepath.Join(t.TempDir(), "t.csv"), "y,\"a,b\",c\n1,2,1\n3,5,0\n4,4,7\n9,1,3\n2,2,2\n")
	args := []string{"run", data, "--response=y", "--sigma=1", `--contrast="a,b"=1,c=-1`, "--contrast=c=2", "--contrast=`k`=1"}
	o := screenctl(t, args...)
	if !strings.Contains(o.out, "\nContrast ") || !strings.Contains(o.out, "\n\"a,b\"=1,c=-1 ") || !strings.Contains(o.errs, `\x60k\x60`) {
		t.Errorf("got %+v, want two contrasts and a warning of the third", o)
	}
	rows, err := csv.NewReader(strings.NewReader(succeed(t, append(args, "--format=csv")...))).ReadAll()
	must(t, err)
	if len(rows) != 5 || rows[3][1] != `"a,b"=1,c=-1` || rows[2][22] != "column" || rows[3][22] != "contrast" {
		t.Errorf("the CSV is %q", rows)
	}
}

func TestOptionsAreSpelledAsFlags(t *testing.T) {
	for message, want := range map[string]string{
		"give `k` or `threshold`":        "give -k or --threshold",
		"`one_pass`, `null_value`, `y`":  "--one-pass, --null, --y",
		"use `method=screen-lasso`":      "use --method screen-lasso",
		"`weights` `event` `request_id`": "--weights --event --request-id",
		"`other` and a ` before `sigma`": "`other` and a ` before --sigma",
	} {
		if got := withFlags(message); got != want {
			t.Errorf("%q is spelled %q, want %q", message, got, want)
		}
	}
}

func TestUsersBackticksStayText(t *testing.T) {
	data := save(t, filepath.Join(t.TempDir(), "t.csv"), "y,`sigma`\n1,2\n3,5\n4,4\n")
	if out := succeed(t, "run", data, "--response=y", "--sigma=1"); !strings.Contains(out, "\n`sigma` ") {
		t.Errorf("the table is %s", out)
	}
	for _, call := range [][]string{
		{data, "--response=`lambda`"},
		{"`lambda`.csv", "--response=y"},
		{data, "--plot=`lambda`"},
		{data, "--contrast=`lambda`"},
		{data, "--level=`lambda`"},
		{data, "--`lambda`"},
	} {
		o := screenctl(t, append([]string{"run"}, call...)...)
		if o.code == exitResult || !strings.Contains(strings.ReplaceAll(o.errs, `\x60`, "`"), "`lambda`") || strings.Contains(o.errs, "--lambda") {
			t.Errorf("%q gives %+v", call, o)
		}
	}
}

func TestWhatCannotWorkIsRefusedBeforeReading(t *testing.T) {
	absent := filepath.Join(t.TempDir(), "absent.csv")
	refuse(t, exitFailure, "cannot open", "run", absent, "--response=y")
	cures := map[string]string{
		"--threshold 1e-3 -k 3":                              "leave it out, or leave out --threshold",
		"--threshold 1e-3 --condition set":                   "leave it out, or leave out --threshold",
		"--threshold 1e-3 --target partial":                  "leave it out, or leave out --threshold",
		"--threshold 1e-3 --no-standardize":                  "leave it out, or leave out --threshold",
		"--threshold 1e-3 --lambda 1":                        "leave it out",
		"--threshold 1e-3 --contrast a=1":                    "select with -k",
		"--threshold 0":                                      "such as 5e-8",
		"--threshold 1":                                      "such as 5e-8",
		"--threshold NaN":                                    "such as 5e-8",
		"--condition column --one-pass":                      "select with --threshold",
		"--condition column --target partial":                "use --condition set",
		"--condition column --no-standardize":                "use --condition set",
		"--condition column --contrast a=1":                  "use --condition set",
		"--condition column -k 10000":                        "give a number from 1 to",
		"--condition row":                                    "set, column",
		"--contrast a":                                       "a=1,b=-0.5",
		"--contrast =1":                                      "name a column",
		"--contrast a=1,a=2":                                 "name it once",
		"--contrast a=0":                                     "give some column another",
		"--contrast a=Inf":                                   "give a finite one",
		"--family poisson":                                   "gaussian, empirical, binomial, cox",
		"--family cox":                                       "needs --event",
		"--family cox --event e --no-intercept":              "leave it out",
		"--event e":                                          "use --family cox",
		"--family binomial --event e":                        "use --family cox",
		"--family empirical --randomize 1 --one-pass":        "give --sigma",
		"--threshold 1e-3 --randomize 1 --one-pass":          "give --sigma",
		"--family binomial --target marginal --contrast a=1": "use --target partial",
	}
	for _, likelihood := range []string{"--family binomial", "--family cox --event e"} {
		cures[likelihood+" --weights w"], cures[likelihood+" --sigma 1"] = "leave it out", "leave it out"
	}
	for _, method := range strings.Fields("screen-lasso screen-nnls omp lasso nnls") {
		for _, option := range []string{"--threshold 1e-3", "--condition column", "--family binomial", "--family cox --event e"} {
			cures["--method "+method+" "+option] = "use --method screen"
		}
	}
	server := startServer(t)
	for options, cure := range cures {
		for _, command := range []string{"run", "run " + server, "job create " + server} {
			refuse(t, exitWrongCall, cure, append(strings.Fields(command+" --response=y "+options), absent)...)
		}
	}
}

func TestTheModelLineNamesTheWeightsAndTheEvent(t *testing.T) {
	t.Chdir("../../testdata/cases/in")
	for call, want := range map[string]string{
		"run weighted.csv --response y --weights w -k 2":                                   `Samples are weighted by "w".`,
		"run outcomes.csv --response months --event died --exclude sick --family cox -k 2": `The event is "died".`,
	} {
		if table := strings.Join(strings.Fields(succeed(t, strings.Fields(call)...)), " "); !strings.Contains(table, want) {
			t.Errorf("no %q in %s", want, table)
		}
	}
}
