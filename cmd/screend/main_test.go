//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/screend/screend/internal/server/servertest"
)

var must = servertest.Must

// TestMain lets the test binary stand in for screend.
func TestMain(m *testing.M) {
	if os.Getenv("TEST_AS_SCREEND") != "" {
		main()
	}
	m.Run()
}

type process struct {
	*exec.Cmd
	servertest.API
	address string
	stdin   io.Closer
	stdout  *bufio.Reader
	stderr  servertest.Log
}

func command(t testing.TB, args ...string) *exec.Cmd {
	self, err := os.Executable()
	must(t, err)
	cmd := exec.Command(self, append([]string{"--listen", "127.0.0.1:0", "--exit-with-stdin"}, args...)...)
	cmd.Env = []string{"TEST_AS_SCREEND=1", "GOMAXPROCS=4", "GORACE=halt_on_error=1 atexit_sleep_ms=0"}
	return cmd
}

func start(t testing.TB, args ...string) *process {
	p := &process{Cmd: command(t, args...)}
	p.Stderr = &p.stderr
	stdout, err := p.StdoutPipe()
	must(t, err)
	p.stdin, err = p.StdinPipe()
	must(t, err)
	must(t, p.Start())
	t.Cleanup(p.kill)
	p.stdout = bufio.NewReader(stdout)
	line, _ := p.stdout.ReadString('\n')
	address, ready := strings.CutPrefix(strings.TrimSuffix(line, "\n"), "listening on ")
	if !ready {
		p.kill()
		t.Fatalf("screend printed %q and logged %s", line, &p.stderr)
	}
	p.address, p.API = address, servertest.Dial(t, address)
	return p
}

func (p *process) kill() {
	_ = p.Process.Kill()
	_ = p.Wait()
}

func TestStopsCleanlyAndQuietly(t *testing.T) {
	for name, stop := range map[string]func(*process) error{
		"with its parent": func(p *process) error { return p.stdin.Close() },
		"on SIGTERM":      func(p *process) error { return p.Process.Signal(syscall.SIGTERM) },
	} {
		p, problem := start(t, "--log-level", "error"), servertest.NewProblem(1, 30, 4, 25)
		p.Complete(t, p.Create(t, problem), problem)
		must(t, stop(p))
		more, _ := io.ReadAll(p.stdout)
		if err := p.Wait(); err != nil || len(more)+len(p.stderr.String()) > 0 {
			t.Errorf("%s: %v, printing %q and logging %s", name, err, more, &p.stderr)
		}
	}
}

func TestExitCodes(t *testing.T) {
	dir, err := os.MkdirTemp("", "s") // t.TempDir can be too long for a socket
	must(t, err)
	defer os.RemoveAll(dir)
	socket := "unix:" + filepath.Join(dir, "socket")
	start(t, "--listen", socket).kill() // leaves its socket behind
	running := start(t, "--listen", socket, "--state-dir", dir)
	for _, c := range []struct {
		args []string
		code int
		text string
	}{
		{[]string{"--help"}, 0, "SCREEND_STATE_DIR"},
		{[]string{"--listen", "7411"}, 2, "HOST:PORT"},
		{[]string{"--listen", ":0"}, 2, "--insecure"},
		{[]string{"--metrics-listen", ":0"}, 2, "--insecure"},
		{[]string{"--token-file", servertest.File(t, "# none\n")}, 2, "no token"},
		{[]string{"--state-dir", ""}, 2, "--state-dir is empty"},
		{[]string{"--listen", socket}, 1, "in use"},
		{[]string{"--listen", "unix:" + servertest.File(t, "not a socket")}, 1, "another address"},
		{[]string{"--state-dir", dir}, 1, "another screend"},
	} {
		cmd := command(t, c.args...)
		if output, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != c.code || !strings.Contains(string(output), c.text) {
			t.Errorf("%q exits %d with %s", c.args, cmd.ProcessState.ExitCode(), output)
		}
	}
	running.Create(t, servertest.NewProblem(1, 30, 0, 0))
}
