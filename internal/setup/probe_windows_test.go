package setup

import (
	"net"
	"slices"
	"testing"
)

func TestAListenerIsFound(t *testing.T) {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	if ports := listeningPorts(); !slices.Contains(ports, listener.Addr().(*net.TCPAddr).Port) {
		t.Errorf("%v is not among %v", listener.Addr(), ports)
	}
}
