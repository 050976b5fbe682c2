// Package ownport tells whether a connection has reached a port of this very process.
// It goes by the addresses that the system reports for the sockets, so it does not
// matter how either was written.
package ownport

import (
	"context"
	"net"
	"net/netip"
	"sync"
	"syscall"
)

// The ports belong to the process, and so does their list.
var (
	mu    sync.Mutex
	ports = map[*Port]netip.AddrPort{}
)

// A Port is a TCP port that this process must not connect to.
type Port struct {
	Address string
	// OnReached, if set, is called whenever [Reached] finds this port. It must not call this package.
	OnReached func()
}

// Listen opens the port. Connections outlive their listener, so [Reached] knows the
// port until Forget is called.
func (p *Port) Listen(ctx context.Context) (net.Listener, error) {
	// A connection can arrive as soon as the port is open, so the lock is taken before
	// that, but after the look-up of a name, which can be slow.
	lock := sync.OnceFunc(mu.Lock)
	config := net.ListenConfig{Control: func(string, string, syscall.RawConn) error {
		lock()
		return nil
	}}
	listener, err := config.Listen(ctx, "tcp", p.Address)
	lock()
	defer mu.Unlock()
	if err == nil {
		ports[p] = plain(listener.Addr())
	}
	return listener, err
}

// Forget is for when the listener and all its connections are closed.
func (p *Port) Forget() {
	mu.Lock()
	defer mu.Unlock()
	delete(ports, p)
}

// Reached reports whether a connection that this process made ends at one of its Ports.
func Reached(conn net.Conn) bool {
	local, peer := plain(conn.LocalAddr()), plain(conn.RemoteAddr())
	isOurs := func() bool {
		return peer.Addr().IsLoopback() || peer.Addr() == local.Addr() || canBind(peer.Addr())
	}
	mu.Lock()
	defer mu.Unlock()
	for port, address := range ports {
		if serves(address, peer, isOurs) {
			if port.OnReached != nil {
				port.OnReached()
			}
			return true
		}
	}
	return false
}

// serves reports whether a listener takes the connections to peer. isOurs says
// whether peer is this computer.
func serves(listener, peer netip.AddrPort, isOurs func() bool) bool {
	switch {
	case listener.Port() != peer.Port():
		return false
	case listener.Addr().IsUnspecified():
		return isOurs()
	}
	return listener.Addr().WithZone("") == peer.Addr().WithZone("")
}

// canBind reports whether an address is this computer's, and sends nothing. The list
// of interfaces would not do, since a service's sandbox may hide it.
func canBind(address netip.Addr) bool {
	socket, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(address, 0)))
	if err == nil {
		_ = socket.Close()
	}
	return err == nil
}

func plain(address net.Addr) netip.AddrPort {
	tcp, _ := address.(*net.TCPAddr)
	both := tcp.AddrPort() // A nil one gives the zero value.
	return netip.AddrPortFrom(both.Addr().Unmap(), both.Port())
}
