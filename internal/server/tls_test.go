package server_test

import (
	"crypto/sha256"
	"crypto/tls"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"testing"

	"github.com/screend/screend/internal/client"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
)

func connect(t *testing.T, config client.Config) *client.Client {
	c, err := client.Dial(config)
	must(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

func concatenate(t *testing.T, to string, from ...string) string {
	var all []byte
	for _, path := range from {
		text, err := os.ReadFile(path)
		must(t, err)
		all = append(all, text...)
	}
	must(t, os.WriteFile(to, all, 0o600))
	return to
}

func TestCertificatesThatDifferInAnAddressShareOnlyTheFirstReleasesJobs(t *testing.T) {
	cert, key := servertest.SelfSigned(t, "server", 1)
	var configs [2]client.Config
	for i := range configs {
		configs[i].CertFile, configs[i].KeyFile = servertest.SelfSigned(t, "worker", byte(10+i))
	}
	dir := t.TempDir()
	s := startIn(t, dir)
	inherited := s.Create(t, small())
	s.Kill()
	pair, err := tls.LoadX509KeyPair(configs[0].CertFile, configs[0].KeyFile)
	must(t, err)
	former := sha256.Sum256(fmt.Appendf(nil, "certificate %q [] [] []", pair.Leaf.RawSubject))
	file := jobFiles(t, dir)[0]
	must(t, os.Rename(file, strings.Replace(file, ".anyone.", fmt.Sprintf(".%x.", former[:16]), 1)))

	s = servertest.Start(t, func(c *server.Config) {
		c.StateDir, c.TLSCert, c.TLSKey = dir, cert, key
		c.TLSClientCA = concatenate(t, servertest.File(t, ""), configs[0].CertFile, configs[1].CertFile)
	})
	for _, config := range configs {
		config.Address, config.CAFile = s.Address, cert
		c := connect(t, config)
		own, err := c.Create(t.Context(), small().Request)
		must(t, err)
		if jobs, err := c.List(t.Context()); len(jobs) != 2 || jobs[0].Id != inherited || jobs[1].Id != own.Id {
			t.Errorf("listed %v, %v", jobs, err)
		}
	}
}

func TestAReloadChangesTheCertificates(t *testing.T) {
	cert, key := servertest.SelfSigned(t, "server", 1)
	nextCert, nextKey := servertest.SelfSigned(t, "next", 1)
	log, config := new(servertest.Log), client.Config{CAFile: concatenate(t, servertest.File(t, ""), cert)}
	config.CertFile, config.KeyFile = servertest.SelfSigned(t, "worker", 1)
	authorities := concatenate(t, servertest.File(t, ""), config.CertFile)
	s := servertest.Start(t, func(c *server.Config) {
		c.TLSCert, c.TLSKey, c.TLSClientCA, c.Log = cert, key, authorities, slog.New(slog.NewTextHandler(log, nil))
	})
	config.Address = s.Address

	concatenate(t, cert, nextCert)
	if s.Inner.Reload() == nil {
		t.Error("a certificate was loaded with another's key")
	}
	connected := connect(t, config)
	must(t, errorOf(connected.List(t.Context())))

	concatenate(t, key, nextKey)
	must(t, s.Inner.Reload())
	must(t, errorOf(connected.List(t.Context())))
	if errorOf(connect(t, config).List(t.Context())) == nil {
		t.Error("the old certificate is still served")
	}
	servertest.Eventually(t, "the failure is logged", func() bool {
		return strings.Contains(log.String(), `WARN msg="TLS handshake failed" peer.address=127.0.0.1:`)
	})
	config.CAFile = nextCert
	must(t, errorOf(connect(t, config).List(t.Context())))

	concatenate(t, authorities, nextCert)
	must(t, s.Inner.Reload())
	if err := errorOf(connected.List(t.Context())); fault.ReasonOf(err) != fault.Unauthenticated {
		t.Errorf("a connection from before its authority was withdrawn got %v", err)
	}
}
