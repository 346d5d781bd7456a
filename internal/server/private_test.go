package server_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	localpb "github.com/screend/screend/gen/screend/local/v1"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
	"github.com/screend/screend/internal/wire"
)

func socketIn(t *testing.T, mode os.FileMode) string {
	folder, err := os.MkdirTemp("", "") //nolint:usetesting // a test's own is too long for a socket
	servertest.Must(t, err)
	t.Cleanup(func() { os.RemoveAll(folder) })
	servertest.Must(t, os.Chmod(folder, mode))
	return "unix:" + filepath.Join(folder, "socket")
}

func runLocal(t *testing.T, api localpb.LocalServiceClient, req *localpb.RunRequest) error {
	call, err := api.Run(t.Context(), req)
	for reply := new(localpb.RunResponse); err == nil && reply.Result == nil; {
		reply, err = call.Recv()
	}
	return err
}

func TestOnlyAPrivateServerReadsFilesOrMemory(t *testing.T) {
	table := servertest.File(t, "y,a,b\n1,2,7\n2,1,3\n4,5,2\n3,4,4\n7,6,1\n5,5,9\n")
	for _, private := range []bool{false, true} {
		s := servertest.Start(t, func(c *server.Config) { c.Listen, c.Private = socketIn(t, 0o700), private })
		api := localpb.NewLocalServiceClient(s.Conn)
		ran := runLocal(t, api, &localpb.RunRequest{Release: wire.Release, Files: &localpb.Files{Data: []string{table}, Response: "y"}})
		_, matched := api.Match(t.Context(), &localpb.MatchRequest{
			Release: wire.Release, Files: &localpb.Files{Y: table, Response: "y"}, Samples: &localpb.Table{Samples: 6},
		})
		// This process is not the server's parent, being the server itself.
		read := runLocal(t, api, &localpb.RunRequest{Release: wire.Release, Array: &localpb.Array{Process: int64(os.Getpid())}})
		if private {
			servertest.Must(t, ran)
			servertest.Must(t, matched)
			if status.Code(read) != codes.Unimplemented || !strings.Contains(read.Error(), "not the server's parent") {
				t.Errorf("another process's memory: %v", read)
			}
			if err := runLocal(t, api, &localpb.RunRequest{Release: "0.0.1"}); status.Code(err) != codes.Unimplemented {
				t.Errorf("another release: %v", err)
			}
			continue
		}
		for _, err := range []error{ran, matched, read} {
			if status.Code(err) != codes.Unimplemented || !strings.Contains(err.Error(), "unknown service") {
				t.Errorf("an ordinary server gave %v", err)
			}
		}
	}
}

func TestAPrivateServerMustBeClosedToOthers(t *testing.T) {
	for _, address := range []string{"127.0.0.1:0", socketIn(t, 0o750), socketIn(t, 0o701)} {
		config := server.DefaultConfig()
		config.Listen, config.Private, config.Insecure = address, true, true
		if _, err := server.Listen(config); err == nil || !strings.Contains(err.Error(), "--private") {
			t.Errorf("%s: %v", address, err)
		}
	}
}
