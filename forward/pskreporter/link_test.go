package pskreporter

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"testing"
	"time"
)

func TestOneSourcePortThroughEveryTrouble(t *testing.T) {
	listen := func(address netip.AddrPort) (*net.UDPConn, error) {
		conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(address))
		if err == nil {
			t.Cleanup(func() { conn.Close() })
			err = conn.SetDeadline(time.Now().Add(time.Minute))
		}
		return conn, err
	}
	first, err := listen(netip.MustParseAddrPort("127.0.0.1:0"))
	if err != nil {
		t.Fatal(err)
	}
	address := first.LocalAddr().(*net.UDPAddr).AddrPort()
	found, failure := []netip.Addr{address.Addr()}, error(nil)
	l := &udpLink{host: "psk.test", port: address.Port(), lookup: func(context.Context, string, string) ([]netip.Addr, error) { return found, failure }}
	defer l.close()
	var port uint16
	send := func(to *net.UDPConn, wantMoved bool) {
		t.Helper()
		moved, err := l.resolve(t.Context())
		if err = errors.Join(err, l.write(t.Context(), []byte("x"))); err != nil || moved != wantMoved {
			t.Fatalf("moved %v, %v", moved, err)
		}
		if to == nil {
			return
		}
		_, from, err := to.ReadFromUDPAddrPort(make([]byte, 8))
		if err != nil || port != 0 && from.Port() != port {
			t.Fatalf("from %v, want port %d; %v", from, port, err)
		}
		port = from.Port()
	}
	send(first, false)

	failure = errors.New("no such host")
	if _, err := l.resolve(t.Context()); !errors.Is(err, failure) {
		t.Fatal(err)
	}
	failure = nil
	first.Close()
	send(nil, false) // This draws an ICMP error.
	if first, err = listen(address); err != nil {
		t.Fatal(err)
	}
	send(first, false)

	other := netip.MustParseAddr("127.0.0.2")
	second, err := listen(netip.AddrPortFrom(other, address.Port()))
	if err != nil {
		t.Skip("no second loopback address:", err)
	}
	found = []netip.Addr{other, address.Addr()}
	send(first, false)
	found = found[:1]
	send(second, true)
}
