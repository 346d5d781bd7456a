package client_test

import (
	"os"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/client"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
)

func TestTLSWithAToken(t *testing.T) {
	cert, key := servertest.SelfSigned(t, "server", 1)
	other, _ := servertest.SelfSigned(t, "other", 1)
	token, p := servertest.File(t, "right\n"), small()
	address := servertest.Start(t, func(c *server.Config) { c.TLSCert, c.TLSKey, c.TokenFile = cert, key, token }).Address
	result, err := dial(t, client.Config{Address: address, CAFile: cert, TokenFile: token}).Run(t.Context(), p.Request, p.Matrix(), nil)
	must(t, err)
	p.Check(t, result)

	_, err = dial(t, client.Config{Address: address, CAFile: cert, TokenFile: servertest.File(t, "wrong")}).List(t.Context())
	failed(t, err, fault.Unauthenticated, "token")
	_, err = dial(t, client.Config{Address: address, CAFile: other, TokenFile: token}).List(t.Context())
	failed(t, err, pb.Reason_REASON_UNSPECIFIED, "unknown authority")
	_, err = dial(t, client.Config{Address: address, TokenFile: token}).List(t.Context())
	failed(t, err, pb.Reason_REASON_UNSPECIFIED, "add --tls")
}

func TestClientCertificatesOwnTheirJobs(t *testing.T) {
	cert, key := servertest.SelfSigned(t, "server", 1)
	var configs [3]client.Config
	var trusted []byte
	for i, name := range []string{"first", "second", "stranger"} {
		configs[i].CertFile, configs[i].KeyFile = servertest.SelfSigned(t, name, 1)
		if text, _ := os.ReadFile(configs[i].CertFile); name != "stranger" {
			trusted = append(trusted, text...)
		}
	}
	s := servertest.Start(t, func(c *server.Config) {
		c.TLSCert, c.TLSKey, c.TLSClientCA = cert, key, servertest.File(t, string(trusted))
	})
	as := func(config client.Config) *client.Client {
		config.Address, config.CAFile = s.Address, cert
		return dial(t, config)
	}
	job, err := as(configs[0]).Create(t.Context(), small().Request)
	must(t, err)
	failed(t, as(configs[1]).Delete(t.Context(), job.Id), fault.JobNotFound, "no such job")
	failed(t, as(configs[2]).Delete(t.Context(), job.Id), pb.Reason_REASON_UNSPECIFIED, "--tls-cert")
	failed(t, as(client.Config{}).Delete(t.Context(), job.Id), pb.Reason_REASON_UNSPECIFIED, "--tls-cert")
	must(t, as(configs[0]).Delete(t.Context(), job.Id))
}

// Dial opens no connection, so nothing here leaves the machine.
func TestATokenStaysOffAnOpenNetwork(t *testing.T) {
	config := client.Config{Address: "screend.invalid:7411", TokenFile: servertest.File(t, "secret")}
	_, err := client.Dial(config)
	failed(t, err, fault.InvalidOption, "clear text")
	config.Insecure = true
	dial(t, config)
}
