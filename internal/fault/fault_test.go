package fault

import (
	"os"
	"regexp"
	"slices"
	"testing"
)

func TestOnlyOurOwnMarksAreSpelled(t *testing.T) {
	message := New(InvalidData, "column %q: lower `k`, use `method=omp`, or see `elsewhere` and `k`", "a\"`k`\\").Error()
	got := Spell(message, func(option, value string) string {
		return map[string]string{"k": "K", "method": "METHOD " + value}[option]
	})
	if want := `column "a\"\x60k\x60\\": lower K, use METHOD omp, or see ` + "`elsewhere` and K"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestWarningsAreSaidOnceAndShareNothing(t *testing.T) {
	first := append(make(Warnings, 0, 4), Warning{Tie, "One."})
	a, b := first, first
	a.Add(Tie, "One.")
	a.Add(NotNormal, "Two.")
	b.Add(FewEvents, "Three.")
	if texts, codes := a.Split(); !slices.Equal(texts, []string{"One.", "Two."}) || !slices.Equal(codes, []string{"tie", "not-normal"}) {
		t.Errorf("got %q with %q", texts, codes)
	}
	if got := JoinWarnings([]string{"Old."}, nil); !slices.Equal(got, Warnings{{General, "Old."}}) {
		t.Errorf("a warning without a code is %v", got)
	}
}

func TestTheManualListsEveryCode(t *testing.T) {
	find := func(path, pattern string) (codes []string) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range regexp.MustCompile(pattern).FindAllSubmatch(text, -1) {
			codes = append(codes, string(match[1]))
		}
		return slices.Sorted(slices.Values(codes))
	}
	ours, listed := find("warning.go", `Code = "(.+)"`), find("../../docs/warnings.md", "(?m)^\\| `([a-z-]+)` \\|")
	if len(ours) == 0 || !slices.Equal(ours, listed) {
		t.Errorf("the codes are %q, but the manual lists %q", ours, listed)
	}
}
