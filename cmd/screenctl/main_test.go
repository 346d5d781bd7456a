//go:build unix

package main

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/screend/screend/internal/server"
)

const diabetes = "../../examples/diabetes.csv"

// TestMain lets the test binary stand in for the command when it is called by that name.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "screenctl" {
		main()
	}
	os.Exit(m.Run())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func putOnPath(t *testing.T) {
	folder := t.TempDir()
	if err := os.Symlink(must(os.Executable()), filepath.Join(folder, "screenctl")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", folder+":"+os.Getenv("PATH"))
}

func output(t *testing.T, command *exec.Cmd) string {
	t.Helper()
	var errs bytes.Buffer
	command.Stderr = &errs
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%v: %v: %s", command, err, &errs)
	}
	return string(out)
}

func TestStandardInputAndTheProducersExample(t *testing.T) {
	putOnPath(t)
	model := []string{"--response=progression", "-k3", "--sigma=54"}
	// The line on the model names the file, or is left out for a job.
	table := func(command *exec.Cmd) string {
		return regexp.MustCompile(`(?m)^Model .*\n( .*\n)*`).ReplaceAllString(output(t, command), "")
	}
	want := table(exec.Command("screenctl", append([]string{"run", diabetes}, model...)...))

	piped := exec.Command("screenctl", append([]string{"run", "-"}, model...)...)
	piped.Stdin = bytes.NewReader(must(os.ReadFile(diabetes)))
	if got := table(piped); got != want {
		t.Errorf("standard input gives\n%s\nwant\n%s", got, want)
	}

	config := server.DefaultConfig()
	config.Listen = "127.0.0.1:0"
	s := must(server.Listen(config))
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- s.Serve(ctx, ctx) }()
	defer func() { stop(); must(0, <-done) }()
	if got := table(exec.Command("../../examples/producers.sh", s.Address())); got != want {
		t.Errorf("the example gives\n%s\nwant\n%s", got, want)
	}
}

func TestInterruptWhileWaitingForInputLeavesNothing(t *testing.T) {
	putOnPath(t)
	scratch := t.TempDir()
	command := exec.Command("screenctl", "run", "-", "--response=y")
	command.Env = append(os.Environ(), "TMPDIR="+scratch)
	pipe := must(command.StdinPipe())
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	// More than a pipe holds, so the command is running, and more than it keeps in memory.
	must(pipe.Write([]byte("a,b,c,y\n" + strings.Repeat("1.5,2.5,3.5,4.5\n", 1<<20))))
	if err := command.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	err := command.Wait()
	if left := must(os.ReadDir(scratch)); command.ProcessState.ExitCode() != 130 || len(left) > 0 {
		t.Errorf("it ended with %v and left %v", err, left)
	}
}
