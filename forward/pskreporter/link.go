package pskreporter

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
)

// A link is the way to the service. Each write follows a resolve.
type link interface {
	// resolve finds the server, and says whether the one last written to is gone.
	resolve(ctx context.Context) (moved bool, err error)
	write(ctx context.Context, datagram []byte) error
	close()
}

// A udpLink never connects its socket. That way one port serves any address,
// and an ICMP error from one datagram does not fail the next.
type udpLink struct {
	host   string
	port   uint16
	lookup func(ctx context.Context, network, host string) ([]netip.Addr, error)

	conn       *net.UDPConn
	candidates []netip.Addr
	last       netip.Addr
}

func (l *udpLink) resolve(ctx context.Context) (moved bool, err error) {
	found, err := l.lookup(ctx, "ip", l.host)
	if err != nil {
		return false, fmt.Errorf("%w; check the host's spelling, and that this computer is online", err)
	}
	// The server that has the templates comes first. Then IPv4, because UDP
	// gives no sign of a service that does not listen on its IPv6 address.
	var same, four, six []netip.Addr
	for _, address := range found {
		switch address = address.Unmap(); {
		case address == l.last:
			same = append(same, address)
		case address.Is4():
			four = append(four, address)
		default:
			six = append(six, address)
		}
	}
	l.candidates = slices.Concat(same, four, six)
	return l.last.IsValid() && len(same) == 0, nil
}

func (l *udpLink) write(ctx context.Context, datagram []byte) (err error) {
	if l.conn == nil {
		if l.conn, err = net.ListenUDP("udp", nil); err != nil {
			return err
		}
	}
	deadline, _ := ctx.Deadline()
	if err := l.conn.SetWriteDeadline(deadline); err != nil {
		return err
	}
	err = fmt.Errorf("%s has no address", l.host)
	for _, address := range l.candidates {
		if _, err = l.conn.WriteToUDPAddrPort(datagram, netip.AddrPortFrom(address, l.port)); err == nil {
			l.last = address
			return nil
		}
	}
	return fmt.Errorf("%w; check the network and the firewall", err)
}

func (l *udpLink) close() {
	if l.conn != nil {
		_ = l.conn.Close()
	}
}
