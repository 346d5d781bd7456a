package client_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"testing"
	"time"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/client"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
)

// selfSigned gives the files of a certificate that is its own authority.
func selfSigned(t *testing.T, name string) (certFile, keyFile string) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	secret, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	write := func(kind string, der []byte) string {
		return servertest.File(t, string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
	}
	return write("CERTIFICATE", certificate), write("PRIVATE KEY", secret)
}

func TestTLSWithAToken(t *testing.T) {
	cert, key := selfSigned(t, "server")
	other, _ := selfSigned(t, "other")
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
	cert, key := selfSigned(t, "server")
	var configs [3]client.Config
	var trusted []byte
	for i, name := range []string{"first", "second", "stranger"} {
		configs[i].CertFile, configs[i].KeyFile = selfSigned(t, name)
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
