package server

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

// access is who may call. It never changes: a reload makes a new one.
type access struct {
	tls      *tls.Config // nil without TLS
	tokens   []token
	insecure bool

	tenants map[string]*tenant // those of the tokens, by owner
	// heirs maps the owner that a token would be without a name to its tenant.
	heirs map[string]string
}

// loadAccess keeps the shares of tenants whose limit is as before, since calls in flight hold parts of them.
func loadAccess(c *Config, before *access) (a *access, err error) {
	a = &access{insecure: c.Insecure, tenants: map[string]*tenant{}, heirs: map[string]string{}}
	if c.TokenFile != "" {
		if a.tokens, err = readTokens(c.TokenFile); err != nil {
			return nil, err
		}
	}
	for _, token := range a.tokens {
		if a.tenants[token.tenant.owner] = token.tenant; token.tenant.owner != ownerName(token.hash) {
			a.heirs[ownerName(token.hash)] = token.tenant.owner
		}
	}
	for owner, t := range a.tenants {
		if old := before.tenants[owner]; old != nil && old.maxMemory == t.maxMemory {
			t.fraction, t.shares = old.fraction, old.shares
		} else if t.maxMemory > 0 && t.maxMemory < c.MaxMemory {
			t.fraction = float64(t.maxMemory) / float64(c.MaxMemory)
			t.shares = planMemory(c.Limits).shares(t.fraction)
		}
	}
	if c.TLSCert != "" {
		a.tls, err = loadTLS(c)
	}
	return a, err
}

func (a *access) memoryLimits(capacity int64) map[string]int64 {
	limits := map[string]int64{}
	for owner, t := range a.tenants {
		if t.shares != nil {
			limits[owner] = int64(t.fraction * float64(capacity))
		}
	}
	return limits
}

func (a *access) checksCertificates() bool { return a.tls != nil && a.tls.ClientCAs != nil }

func (a *access) checkExposure(address wire.Address) error {
	if address.Local() || a.insecure || a.tls != nil && len(a.tokens) > 0 || a.checksCertificates() {
		return nil
	}
	return fault.New(fault.InvalidOption, "other machines can reach %q, which needs encryption (--tls-cert and --tls-key) and "+
		"authentication (--token-file or --tls-client-ca); add them, or --insecure if the network is trusted", address.Place)
}

// tenantOfCall names the caller by token, or else by the names in the client certificate.
func (a *access) tenantOfCall(ctx context.Context) (*tenant, error) {
	t := &tenant{owner: anyone}
	if a.checksCertificates() {
		p, _ := peer.FromContext(ctx)
		state := p.AuthInfo.(credentials.TLSInfo).State
		if !slices.ContainsFunc(state.VerifiedChains, a.stillTrusts) {
			return nil, fault.New(fault.Unauthenticated, "the server no longer trusts the authority of this client certificate; connect again with a current one")
		}
		t = tenantOfCertificate(state.PeerCertificates[0])
	}
	if len(a.tokens) > 0 {
		return a.tenantOfToken(metadata.ValueFromIncomingContext(ctx, "authorization"))
	}
	return t, nil
}

// stillTrusts is for a connection that is older than the last reload. It checks no signature.
func (a *access) stillTrusts(chain []*x509.Certificate) bool {
	root := chain[len(chain)-1]
	_, err := root.Verify(x509.VerifyOptions{Roots: a.tls.ClientCAs, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageAny}})
	return err == nil
}

func tenantOfCertificate(c *x509.Certificate) *tenant {
	names := fmt.Sprintf("certificate %q %q %q %q", c.RawSubject, c.DNSNames, c.EmailAddresses, c.URIs)
	return &tenant{
		owner:    certificatePrefix + ownerName(sha256.Sum256(fmt.Appendf(nil, "%s %q", names, c.IPAddresses))),
		formerly: ownerName(sha256.Sum256([]byte(names))),
	}
}

func (a *access) tenantOfToken(authorization []string) (found *tenant, err error) {
	if len(authorization) != 1 {
		return nil, fault.New(fault.Unauthenticated, `the server needs a token; send one as "authorization: Bearer TOKEN", which --token-file does`)
	}
	scheme, text, _ := strings.Cut(authorization[0], " ")
	hash := sha256.Sum256([]byte(text))
	for _, known := range a.tokens {
		if subtle.ConstantTimeCompare(hash[:], known.hash[:]) == 1 {
			found = known.tenant
		}
	}
	if found == nil || !strings.EqualFold(scheme, "bearer") {
		return nil, fault.New(fault.Unauthenticated, "the server does not know this bearer token; ask its operator for one")
	}
	return found, nil
}

// admitsOwner says whether some caller could be that owner. A bare hash may be a certificate's, from the first release.
func (a *access) admitsOwner(owner string) bool {
	switch {
	case len(a.tokens) > 0:
		return a.tenants[owner] != nil
	case a.checksCertificates():
		return owner != anyone && !strings.HasPrefix(owner, tenantPrefix)
	default:
		return owner == anyone
	}
}
