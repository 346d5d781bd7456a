package server

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"encoding/hex"
	"fmt"
	"strings"

	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

// anyone owns the jobs of a server that cannot tell its callers apart.
const anyone = "anyone"

// access is who may call. Tokens are kept only as hashes.
type access struct {
	tls      *tls.Config // nil without TLS
	tokens   [][sha256.Size]byte
	insecure bool
}

func loadAccess(c *Config) (a access, err error) {
	a.insecure = c.Insecure
	if c.TokenFile != "" {
		tokens, err := wire.ReadTokens(c.TokenFile)
		if err != nil {
			return a, err
		}
		for _, token := range tokens {
			a.tokens = append(a.tokens, sha256.Sum256([]byte(token)))
		}
	}
	if c.TLSCert == "" {
		return a, nil
	}
	certificate, err := tls.LoadX509KeyPair(c.TLSCert, c.TLSKey)
	if err != nil {
		return a, fault.New(fault.InvalidOption, "cannot load --tls-cert and --tls-key: %v", err)
	}
	a.tls = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	if c.TLSClientCA != "" {
		a.tls.ClientAuth = tls.RequireAndVerifyClientCert
		a.tls.ClientCAs, err = wire.ReadAuthorities(c.TLSClientCA)
	}
	return a, err
}

func (a *access) checkExposure(address wire.Address) error {
	if address.Local() || a.insecure || a.tls != nil && (len(a.tokens) > 0 || a.tls.ClientCAs != nil) {
		return nil
	}
	return fault.New(fault.InvalidOption, "other machines can reach %q, which needs encryption (--tls-cert and --tls-key) and "+
		"authentication (--token-file or --tls-client-ca); add them, or --insecure if the network is trusted", address.Place)
}

// ownerOfCall names the caller by token, or else by the names in the client certificate.
func (a *access) ownerOfCall(ctx context.Context) (string, error) {
	if len(a.tokens) > 0 {
		return a.ownerOfToken(metadata.ValueFromIncomingContext(ctx, "authorization"))
	}
	if p, ok := peer.FromContext(ctx); ok {
		if info, ok := p.AuthInfo.(credentials.TLSInfo); ok && len(info.State.PeerCertificates) > 0 {
			certificate := info.State.PeerCertificates[0]
			names := fmt.Sprintf("certificate %q %q %q %q", certificate.RawSubject, certificate.DNSNames, certificate.EmailAddresses, certificate.URIs)
			return ownerName(sha256.Sum256([]byte(names))), nil
		}
	}
	return anyone, nil
}

func (a *access) ownerOfToken(authorization []string) (string, error) {
	if len(authorization) != 1 {
		return "", fault.New(fault.Unauthenticated, `the server needs a token; send one as "authorization: Bearer TOKEN", which --token-file does`)
	}
	scheme, token, _ := strings.Cut(authorization[0], " ")
	hash, matches := sha256.Sum256([]byte(token)), 0
	for _, known := range a.tokens {
		matches |= subtle.ConstantTimeCompare(hash[:], known[:])
	}
	if matches == 0 || !strings.EqualFold(scheme, "bearer") {
		return "", fault.New(fault.Unauthenticated, "the server does not know this bearer token; ask its operator for one")
	}
	return ownerName(hash), nil
}

// ownerName is part of the stored format.
func ownerName(hash [sha256.Size]byte) string { return hex.EncodeToString(hash[:16]) }
