package cli

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/screend/screend/internal/wire"
)

var recordWith = flag.String("record-with", "", "a release's screenctl, to fill in the facts of testdata/promised.txt")

// promised.txt has calls, each after "$ ", and under each the facts that the first release's output showed.
// A later release may show more. JOB is the job made last.
func TestTheFirstReleasesCallsStillWork(t *testing.T) {
	path, err := filepath.Abs("testdata/promised.txt")
	text, unread := os.ReadFile(path)
	must(t, err, unread)
	c := enterCohort(t)
	save(t, "a.csv", c.csv(0, features))
	c.plink(t, "a", 0, features)
	server, id, recorded := startServer(t), "", ""
	for _, entry := range strings.Split(string(text), "$ ")[1:] {
		call, promised, _ := strings.Cut(entry, "\n")
		o := callEither(t, strings.Fields(strings.NewReplacer("SERVER", server, "JOB", id).Replace(call)))
		if made := regexp.MustCompile(`\b[a-z2-7]{26}\b`).FindString(o.out); strings.HasPrefix(call, "job create") && made != "" {
			id = made
		}
		facts := factsOf(t, call, o, id)
		recorded += "$ " + call + "\n" + strings.Join(facts, " ") + "\n"
		for fact := range strings.FieldsSeq(promised) {
			if !slices.Contains(facts, fact) {
				t.Errorf("%s: %s no longer holds %s", call, fact, o.errs)
			}
		}
	}
	if *recordWith != "" {
		must(t, os.WriteFile(path, []byte(recorded), 0o600))
	}
}

func callEither(t *testing.T, args []string) outcome {
	if *recordWith == "" {
		return screenctl(t, args...)
	}
	command := exec.Command(*recordWith, args...)
	out, _ := command.Output()
	return outcome{code: command.ProcessState.ExitCode(), out: string(out)}
}

// flagLine matches a flag's short name, its name, and the start of the word for its value.
var flagLine = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \w)?`)

func factsOf(t *testing.T, call string, o outcome, id string) (facts []string) {
	switch out := strings.TrimSpace(o.out); {
	case strings.HasSuffix(call, "--help"):
		for _, m := range flagLine.FindAllStringSubmatch(out, -1) {
			facts = append(facts, fmt.Sprint(m[2], map[bool]string{true: "=VALUE"}[m[3] != ""]))
			if m[1] != "" {
				facts = append(facts, m[1]+","+m[2])
			}
		}
	case strings.HasSuffix(call, "=json"):
		var value any
		must(t, json.Unmarshal([]byte(out), &value))
		facts = slices.Compact(slices.Sorted(slices.Values(fieldsOf("", value))))
	case strings.HasSuffix(call, "=csv"):
		header, _, _ := strings.Cut(out, "\n")
		for i, name := range strings.Split(header, ",") {
			facts = append(facts, fmt.Sprint(i+1, ":", name))
		}
	case out == id && id != "":
		facts = []string{"prints:JOB"}
	case !strings.ContainsAny(out, " \n"):
		facts = []string{"prints:" + out}
	}
	return append([]string{fmt.Sprint("exit:", o.code)}, facts...)
}

// fieldsOf gives each field's path and type, and for an enum its word.
func fieldsOf(path string, value any) (fields []string) {
	switch value := value.(type) {
	case map[string]any:
		for name, inner := range value {
			fields = append(fields, fieldsOf(path+"."+name, inner)...)
		}
	case []any:
		fields = []string{path + "[]"}
		for _, inner := range value {
			fields = append(fields, fieldsOf(path+"[]", inner)...)
		}
	default:
		if slices.Contains([]string{".method", ".target", ".sigma_source"}, filepath.Ext(path)) {
			return []string{fmt.Sprint(path, "=", value)}
		}
		return []string{fmt.Sprintf("%s:%T", path, value)}
	}
	return fields
}

func TestTheProgramsAndBothPackagesHaveOneVersion(t *testing.T) {
	for path, line := range map[string]string{
		"../../clients/python/src/screend/__init__.py": fmt.Sprintf("__version__ = %q", wire.Release),
		"../../clients/r/DESCRIPTION":                  "Version: " + wire.Release,
	} {
		text, err := os.ReadFile(path)
		must(t, err)
		if !slices.Contains(strings.Split(string(text), "\n"), line) {
			t.Errorf("%s lacks the line %s", path, line)
		}
	}
	if !regexp.MustCompile(`^\d+\.\d+\.\d+$`).MatchString(wire.Release) || succeed(t, "--version") != "screenctl "+wire.Release {
		t.Errorf("the release is %q", wire.Release)
	}
}
