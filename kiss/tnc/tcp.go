package tnc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"syscall"
	"time"

	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/network"
	"github.com/sidsd/sidsd/internal/support/ownport"
)

// wsaConnectionRefused is what Windows returns in place of ECONNREFUSED.
const wsaConnectionRefused = syscall.Errno(10061)

// TCP is a [Link] to a modem's KISS port, such as Direwolf's 8001.
type TCP struct {
	// Address is a host and a port, such as "localhost:8001".
	Address string
}

// Open connects to the modem. Hours of silence are normal, so reads have no
// time-out; keep-alive probes find a dead peer in about a minute.
func (t TCP) Open(ctx context.Context) (io.ReadWriteCloser, error) {
	return dial(ctx, t.Address, "KISS port (usually 8001 for Direwolf, 8100 for soundmodem and gr-satellites)")
}

var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 30 * time.Second, Interval: 10 * time.Second, Count: 3}

// dial connects to address. For the advice, port says what should be there.
func dial(ctx context.Context, address, port string) (net.Conn, error) {
	dialer := net.Dialer{Timeout: 10 * time.Second, KeepAliveConfig: keepAlive}
	conn, err := network.Dial(&dialer)(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; %s", neterror.Plain(err), dialAdvice(err, port))
	}
	if ownport.Reached(conn) {
		// After a plain close, the server would count a client that has only stopped sending.
		_ = conn.(*net.TCPConn).SetLinger(0)
		_ = conn.Close()
		return nil, fmt.Errorf("%s is this program's own kiss_server, which would send each frame round for ever; "+
			"give the source the modem's address, or move kiss_server.listen to another port", address)
	}
	return conn, nil
}

func dialAdvice(err error, port string) string {
	var (
		badAddress *net.AddrError
		badName    *net.DNSError
	)
	switch {
	case errors.Is(err, syscall.ECONNREFUSED), errors.Is(err, wsaConnectionRefused):
		return "start the modem, and check that this is its " + port
	case errors.As(err, &badAddress):
		return "write the address as host:port, such as localhost:8001"
	case errors.As(err, &badName):
		return "check the spelling of the address, or use an IP address and a port number"
	default:
		return "check that the modem's computer is on, and that no firewall blocks the port"
	}
}
