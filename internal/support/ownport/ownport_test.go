package ownport

import (
	"net"
	"net/netip"
	"testing"
)

func TestWhichListenerServesAPeer(t *testing.T) {
	for _, c := range []struct {
		listener, peer string
		ours, want     bool
	}{
		{"127.0.0.1:1", "127.0.0.1:1", true, true},
		{"127.0.0.1:1", "127.0.0.1:2", true, false},
		{"127.0.0.1:1", "127.0.1.1:1", true, false},
		{"127.0.0.1:1", "[::1]:1", true, false},
		{"[::1%lo]:1", "[::1]:1", true, true},
		{"0.0.0.0:1", "127.0.1.1:1", true, true},
		{"[::]:1", "127.0.1.1:1", true, true},
		{"[::]:1", "127.0.1.1:2", true, false},
		{"[::]:1", "127.0.1.1:1", false, false}, // as for another station, with the same port
	} {
		listener, peer := netip.MustParseAddrPort(c.listener), netip.MustParseAddrPort(c.peer)
		if got := serves(listener, peer, func() bool { return c.ours }); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestAnAddressOfThisComputerCanBeBound(t *testing.T) {
	if !canBind(netip.MustParseAddr("127.0.0.1")) {
		t.Error("127.0.0.1 counts as another computer")
	}
}

func TestAPortIsKnownUntilItIsForgotten(t *testing.T) {
	port := &Port{Address: "localhost:0"}
	listener, err := port.Listen(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	conn, err := net.Dial("tcp", listener.Addr().String())
	listener.Close()
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	if !Reached(conn) {
		t.Error("the port was forgotten with its listener")
	}
	if port.Forget(); Reached(conn) {
		t.Error("the port is still known")
	}
}
