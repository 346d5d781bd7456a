package server

import (
	"context"
	"os"
	"path/filepath"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/wire"
)

// checkPrivate refuses a private server that anybody but its owner could call.
func (c *Config) checkPrivate() error {
	if !c.Private {
		return nil
	}
	address, err := wire.ParseAddress(c.Listen)
	if err != nil || address.Local() && c.TokenFile != "" {
		return err
	}
	const ofOthers = 0o077
	if folder, err := os.Stat(filepath.Dir(address.Place)); address.Network == "unix" && address.Place[0] != '@' && err == nil && folder.Mode()&ofOthers == 0 {
		return nil
	}
	return fault.New(fault.InvalidOption, "--private lets callers read this user's files; "+
		"listen on a socket in a folder of mode 0700, or on loopback with --token-file")
}

// admitWhole holds a job that will run within one call to the limits of any other.
func (s *Server) admitWhole(ctx context.Context, req *pb.CreateJobRequest) (*job.Fitted, error) {
	if err := s.config.checkRequest(req); err != nil {
		return nil, err
	}
	return s.budget.scopeOf(callOf(ctx).tenant.owner).fit(req, false)
}
