package wire

import (
	"crypto/x509"
	"net"
	"net/netip"
	"os"
	"strings"

	"github.com/screend/screend/internal/fault"
)

// DefaultAddress is where a server listens unless told otherwise.
const DefaultAddress = "127.0.0.1:7411"

// Address is a place to listen or connect, in the terms of package net.
type Address struct{ Network, Place string }

// ParseAddress reads "HOST:PORT", "unix:PATH" or "unix:///PATH".
func ParseAddress(text string) (Address, error) {
	if path, ok := strings.CutPrefix(text, "unix:"); ok {
		if path = strings.TrimPrefix(path, "//"); path != "" {
			return Address{"unix", path}, nil
		}
	} else if _, port, err := net.SplitHostPort(text); err == nil && port != "" && !strings.Contains(text, "/") {
		return Address{"tcp", text}, nil
	}
	return Address{}, fault.New(fault.InvalidOption, "%q is not an address; write HOST:PORT, as in %s, or unix:PATH", text, DefaultAddress)
}

// Local says whether traffic to the address stays on this machine.
func (a Address) Local() bool {
	if a.Network == "unix" {
		return true
	}
	host, _, _ := net.SplitHostPort(a.Place)
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

// ReadAuthorities reads a PEM file of certificates to trust.
func ReadAuthorities(path string) (*x509.CertPool, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.New(fault.InvalidOption, "cannot read the certificate authority: %v", err)
	}
	authorities := x509.NewCertPool()
	if !authorities.AppendCertsFromPEM(text) {
		return nil, fault.New(fault.InvalidOption, "%q holds no certificate; give a PEM file", path)
	}
	return authorities, nil
}
