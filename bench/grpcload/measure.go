package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/screend/screend/internal/client"
)

// pass is the figures of one job, from its creation to its deletion.
type pass struct {
	Bytes   int64   `json:"bytes"`
	Seconds float64 `json:"seconds"`
	Rate    float64 `json:"gb_per_second"`
	// The rest are known only for a server that was started here, and its memory only on Linux.
	ServerCPU  float64 `json:"server_cpu_seconds,omitempty"`
	ServerPeak float64 `json:"server_peak_mib,omitempty"`
}

type comparison struct {
	Screend pass    `json:"screend"`
	Discard pass    `json:"discard"`
	Ratio   float64 `json:"ratio"` // the median of screend's rate over the other's in the same round
}

func send(s settings) (pass, error) {
	columns, err := generate(s)
	if err != nil {
		return pass{}, err
	}
	if s.server != "" {
		return sendTo(s.server, columns)
	}
	return sendToFresh(s.screendCommand(), columns)
}

func (s settings) screendCommand() *exec.Cmd {
	args := []string{"--listen", "127.0.0.1:0", "--exit-with-stdin", "--log-level", "error"}
	if s.stateDir != "" {
		args = append(args, "--state-dir", s.stateDir)
	}
	return exec.Command(cmp.Or(s.screend, "screend"), args...)
}

func compare(s settings) (c comparison, err error) {
	columns, err := generate(s)
	if err != nil {
		return c, err
	}
	self, err := os.Executable()
	if err != nil {
		return c, err
	}
	var ours, theirs []pass
	var ratios []float64
	for range max(s.rounds, 1) {
		if c.Screend, err = sendToFresh(s.screendCommand(), columns); err != nil {
			return c, err
		}
		if c.Discard, err = sendToFresh(exec.Command(self, "discard"), columns); err != nil {
			return c, err
		}
		ours, theirs, ratios = append(ours, c.Screend), append(theirs, c.Discard), append(ratios, c.Screend.Rate/c.Discard.Rate)
	}
	byRate := func(a, b pass) int { return cmp.Compare(a.Rate, b.Rate) }
	return comparison{median(ours, byRate), median(theirs, byRate), median(ratios, cmp.Compare)}, nil
}

func median[T any](values []T, order func(a, b T) int) T {
	slices.SortFunc(values, order)
	return values[len(values)/2]
}

func sendTo(address string, columns *generated) (pass, error) {
	c, err := client.Dial(client.Config{Address: address})
	if err != nil {
		return pass{}, err
	}
	defer c.Close()
	req, start := columns.request(), time.Now()
	result, err := c.Run(context.Background(), req, columns, nil)
	if err == nil && result.P != columns.columns {
		err = fmt.Errorf("the server counted %d of %d columns", result.P, columns.columns)
	}
	bytes, seconds := columns.columns*columns.columnBytes, time.Since(start).Seconds()
	return pass{Bytes: bytes, Seconds: seconds, Rate: float64(bytes) / seconds / 1e9}, err
}

func sendToFresh(server *exec.Cmd, columns *generated) (p pass, err error) {
	server.Stderr = os.Stderr
	stdin, inError := server.StdinPipe()
	stdout, outError := server.StdoutPipe()
	if err := errors.Join(inError, outError, server.Start()); err != nil {
		return p, err
	}
	line, err := bufio.NewReader(stdout).ReadString('\n')
	if err == nil {
		p, err = sendTo(strings.TrimSpace(strings.TrimPrefix(line, "listening on")), columns)
	}
	p.ServerPeak = peakMebibytes(server.Process.Pid)
	if err := errors.Join(err, stdin.Close(), server.Wait()); err != nil {
		return p, err
	}
	p.ServerCPU = (server.ProcessState.UserTime() + server.ProcessState.SystemTime()).Seconds()
	return p, nil
}

// peakMebibytes reads /proc, since a child's rusage starts from its parent's peak.
func peakMebibytes(pid int) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes float64
	_, _ = fmt.Sscan(peak, &kibibytes)
	return kibibytes / 1024
}
