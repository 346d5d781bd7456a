package cli

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestPairingCases(t *testing.T) {
	text, err := os.ReadFile("../../testdata/pairing.csv")
	must(t, err)
	cases, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	must(t, err)
	xs := strings.Fields("0.5 -1.25 2.5 0.75 -3.5 1.5 4.25 -0.25")
	ys := strings.Fields("1.5 -2.25 7.5 0.25 -4.5 3.75 5.5 -1.75")
	for _, c := range cases[1:] {
		name, x, y, keptAs, pairs, codes, only := c[0], c[1], c[2], c[3], c[4], c[5], c[6]
		if only != "" && !slices.Contains(strings.Fields(only), "cli") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			header := map[string]string{"id": "sample", "feature": "eid"}[keptAs]
			writeLabelled(t, "x.csv", header, strings.Fields(x), "g", xs)
			writeLabelled(t, "y.csv", header, strings.Fields(y), "y", ys)
			flags := []string{"--response=y", "-k=1", "--sigma=1"}
			args := append([]string{"run", "x.csv", "--y=y.csv", "--format=json"}, flags...)
			if keptAs == "id" {
				args = append(args, "--id=sample")
			}
			if pairs == "refused" {
				refuse(t, 1, "y.csv", args...)
				return
			}
			joined := "g,y\n"
			for i, pair := range strings.Fields(pairs) {
				if row, _ := strconv.Atoi(pair); row > 0 {
					joined += fmt.Sprintf("%s,%s\n", xs[i], ys[row-1])
				}
			}
			must(t, os.WriteFile("joined.csv", []byte(joined), 0o600))
			out := succeed(t, args...)
			slope := func(a answer) float64 { return numberIn(a.Coefficients[0], "estimate") }
			if got, want := slope(decode[answer](t, out)), slope(solve(t, append(flags, "joined.csv")...)); math.Abs(got-want) > 1e-9 {
				t.Errorf("the slope is %v, want %v", got, want)
			}
			got := decode[struct {
				Codes []string `json:"warning_codes"`
			}](t, out).Codes
			for _, code := range []string{"id-column", "matched-by-position", "unmatched-samples"} {
				if slices.Contains(got, code) != strings.Contains(codes, code) {
					t.Errorf("got the codes %v, want %q", got, codes)
				}
			}
		})
	}
}

func writeLabelled(t *testing.T, path, header string, labels []string, name string, values []string) {
	t.Helper()
	lines := append([]string{name}, values[:len(labels)]...)
	if labels[0] != "-" {
		for i, label := range append([]string{header}, labels...) {
			lines[i] = label + "," + lines[i]
		}
	}
	must(t, os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o600))
}
