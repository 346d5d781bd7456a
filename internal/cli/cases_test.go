package cli

import (
	"cmp"
	"os"
	"slices"
	"strings"
	"testing"
)

// The reference answers come from the paper's full constraint matrix, with 60-digit tails, or from R's glm and coxph.
func TestReferenceCases(t *testing.T) {
	t.Chdir("../../testdata/cases")
	text, err := os.ReadFile("expected.json")
	if err != nil {
		t.Fatal(err)
	}
	cases := decode[map[string]struct {
		Args, Error []string
		Result      answer
		Tolerance   float64
	}](t, string(text))
	if len(cases) == 0 {
		t.Fatal("there are no cases")
	}
	for way, extra := range map[string][]string{"in process": nil, "few contenders": {"--contenders=20"}, "on a server": {startServer(t)}} {
		for name, c := range cases {
			t.Run(way+"/"+name, func(t *testing.T) {
				args := slices.Concat(c.Args, extra)
				for _, word := range c.Error {
					if o := screenctl(t, append([]string{"run"}, args...)...); o.code == exitResult || !strings.Contains(o.errs, word) {
						t.Errorf("got %+v, want a refusal with %q", o, word)
					}
				}
				if c.Error == nil {
					got := solve(t, args...)
					wantClose(t, got, c.Result, "name", cmp.Or(c.Tolerance, 1e-6))
					if !got.Exact {
						t.Error("the result is not exact")
					}
				}
			})
		}
	}
}
