package server_test

import (
	"archive/tar"
	"bufio"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/screend/screend/internal/server/servertest"
)

var (
	recordWith = flag.String("record-with", "", "the screend of a release, whose state and answers are to be recorded")
	recordTo   = flag.String("record-to", "", "the archive to write, such as testdata/release-0.2.0.tar.zst")
)

// TestRecordARelease writes an archive for later releases to open.
func TestRecordARelease(t *testing.T) {
	if *recordWith == "" {
		t.Skip("this only runs with -record-with and -record-to")
	}
	live, kept := t.TempDir(), t.TempDir()
	api, problems := startProgram(t, *recordWith, live), recordedProblems()
	type stage struct{ problem, name, id string }
	var stages []stage
	for name, p := range problems {
		for passes, done := int32(0), false; !done; passes++ {
			id := api.Create(t, p)
			for pass := range passes {
				done = api.Pass(t, id, pass+1, p).Done
			}
			if done {
				stages = append(stages, stage{name, "done", id})
				continue
			}
			must(t, errorOf(api.Send(t.Context(), id, passes+1, p.Blocks[:2]...)))
			stages = append(stages, stage{name, fmt.Sprint("pass-", passes+1), id})
		}
	}
	must(t, os.CopyFS(filepath.Join(kept, "state"), os.DirFS(live)))
	for _, s := range stages {
		text, err := protojson.Marshal(resume(t.Context(), t, api, s.id, problems[s.problem]))
		must(t, err)
		folder := filepath.Join(kept, "answers", s.problem)
		must(t, os.MkdirAll(folder, 0o700))
		must(t, os.WriteFile(filepath.Join(folder, s.name+".json"), text, 0o600))
	}
	file, err := os.OpenFile(*recordTo, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	must(t, err)
	packed, err := zstd.NewWriter(file, zstd.WithEncoderLevel(zstd.SpeedBestCompression))
	must(t, err)
	archive := tar.NewWriter(packed)
	must(t, archive.AddFS(os.DirFS(kept)))
	must(t, archive.Close())
	must(t, packed.Close())
	must(t, file.Close())
}

func startProgram(t *testing.T, program, stateDir string) servertest.API {
	command := exec.CommandContext(t.Context(), program, "--listen", "127.0.0.1:0", "--state-dir", stateDir, "--max-memory", "64GiB")
	stdout, err := command.StdoutPipe()
	must(t, err)
	must(t, command.Start())
	t.Cleanup(func() { _ = command.Wait() })
	line, err := bufio.NewReader(stdout).ReadString('\n')
	must(t, err)
	return servertest.Dial(t, strings.TrimSpace(strings.TrimPrefix(line, "listening on ")))
}
