package server

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"syscall"

	"github.com/screend/screend/internal/wire"
)

func (a *access) listen(text string) (listener net.Listener, local bool, err error) {
	address, err := wire.ParseAddress(text)
	if err != nil {
		return nil, false, err
	}
	if err := a.checkExposure(address); err != nil {
		return nil, false, err
	}
	if address.Network == "unix" {
		removeDeadSocket(address.Place)
	}
	if listener, err = net.Listen(address.Network, address.Place); err != nil {
		return nil, false, fmt.Errorf("%w; choose another address, or stop what is using this one", err)
	}
	return listener, address.Local(), nil
}

// removeDeadSocket clears away what a killed server left, and nothing else.
func removeDeadSocket(path string) {
	if info, err := os.Lstat(path); err != nil || info.Mode().Type() != fs.ModeSocket {
		return
	}
	conn, err := net.Dial("unix", path)
	if err == nil {
		conn.Close()
	} else if errors.Is(err, syscall.ECONNREFUSED) {
		_ = os.Remove(path) // if it stays, Listen reports that
	}
}

func addressOf(listener net.Listener) string {
	if listener.Addr().Network() == "unix" {
		return "unix:" + listener.Addr().String()
	}
	return listener.Addr().String()
}
