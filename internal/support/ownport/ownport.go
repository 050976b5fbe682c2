// Package ownport tells whether a connection has reached a port of this very process.
// It goes by the addresses that the system reports for the sockets, so it does not
// matter how either was written.
package ownport

import (
	"context"
	"net"
	"net/netip"
	"sync"
)

// The ports belong to the process, and so does their list.
var (
	mu    sync.Mutex
	ports = map[*Port]netip.AddrPort{}
)

// A Port is a TCP port that this process must not connect to.
type Port struct {
	Address string
}

// Listen opens the port. Connections outlive their listener, so [Reached] knows the
// port until Forget is called.
func (p *Port) Listen(ctx context.Context) (net.Listener, error) {
	// A look-up can be slow, and so is done before the lock is taken.
	address, err := resolve(ctx, p.Address)
	if err != nil {
		return nil, err
	}
	mu.Lock() // A connection can arrive as soon as the port is open.
	defer mu.Unlock()
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err == nil {
		ports[p] = plain(listener.Addr())
	}
	return listener, err
}

// resolve replaces a host name by one of its addresses. Like net.Listen, it prefers IPv4.
func resolve(ctx context.Context, address string) (string, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil || host == "" {
		return address, err
	}
	found, err := net.DefaultResolver.LookupIPAddr(ctx, host)
	if err != nil {
		return "", &net.OpError{Op: "listen", Net: "tcp", Err: err}
	}
	for _, ip := range found {
		if ip.IP.To4() != nil {
			return net.JoinHostPort(ip.String(), port), nil
		}
	}
	return net.JoinHostPort(found[0].String(), port), nil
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
	for _, port := range ports {
		if serves(port, peer, isOurs) {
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
