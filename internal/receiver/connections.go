package receiver

import (
	"cmp"
	"net"
	"net/netip"
	"sync"
)

const (
	// A request is in memory until it is answered. So its connection counts once
	// more for each weightBytes of it, up to maxWeight.
	weightBytes = 64 << 10
	maxWeight   = 16
	// sendBuffer bounds what the kernel keeps of an unread answer. Linux would allow 4 MiB.
	sendBuffer = 256 << 10
)

// A cappedListener keeps the open connections within their caps. It makes room by
// dropping a stale connection. If it turned the new one away instead, whoever filled
// the caps with idle or slow connections would lock the stations out.
type cappedListener struct {
	net.Listener
	caps    caps
	peer    func(netip.Addr) client
	dropped func(client)

	mu    sync.Mutex
	open  map[*cappedConn]bool
	used  usage
	ticks int64 // counts accepts and writes, to put them in order
}

// A tcpConn has the methods that net/http and the site look for in a connection.
type tcpConn interface {
	net.Conn
	CloseWrite() error           // gets an answer out before hanging up on a long body
	SetLinger(seconds int) error // 0 makes Close a reset
}

type cappedConn struct {
	tcpConn
	listener *cappedListener
	from     client

	// The listener's lock guards these.
	unanswered int   // bytes read since the last write
	weight     int   // what it counts as
	served     int64 // the tick of its accept or last write; trickling a request does not renew it
}

func (l *cappedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		return conn, err
	}
	_ = tcp.SetWriteBuffer(sendBuffer) // Failing that, the system's size stands.
	return &spaceConn{tcpConn: l.admit(tcp, l.peer(parseHop(tcp.RemoteAddr().String())))}, nil
}

func (l *cappedListener) admit(conn tcpConn, from client) *cappedConn {
	c := &cappedConn{tcpConn: conn, listener: l, from: from}
	l.update(c, func() {
		l.open[c] = true
		l.renew(c)
	})
	return c
}

func (l *cappedListener) renew(c *cappedConn) {
	l.ticks++
	c.served, c.unanswered = l.ticks, 0
}

// update changes a connection, counts it anew, and drops others until it fits.
func (l *cappedListener) update(c *cappedConn, change func()) {
	var dropped []*cappedConn
	l.mu.Lock()
	change()
	for grown := l.reweigh(c) > 0; grown; {
		stale := l.stalest(c)
		if stale == nil {
			break
		}
		delete(l.open, stale)
		l.reweigh(stale)
		dropped = append(dropped, stale)
	}
	l.mu.Unlock()
	for _, stale := range dropped {
		// A reset frees the kernel's buffers, and cannot pass for the end of an export.
		_ = stale.SetLinger(0)
		_ = stale.tcpConn.Close()
		l.dropped(stale.from)
	}
}

func (l *cappedListener) reweigh(c *cappedConn) (gain int) {
	weight := 0
	if l.open[c] {
		weight = min(1+c.unanswered/weightBytes, maxWeight)
	}
	if gain, c.weight = weight-c.weight, weight; gain != 0 {
		l.used.add(c.from, gain)
	}
	return gain
}

// stalest returns the connection that must make room for c, or nil. It is in the
// group that is over its cap: of whoever holds the most there, the longest unserved.
func (l *cappedListener) stalest(c *cappedConn) (stalest *cappedConn) {
	crowded, isOver := l.used.over(l.caps, c.from)
	if !isOver {
		return nil
	}
	var mostOfNetwork, mostOfClient int
	for other := range l.open {
		if other == c || other.from.group(crowded.scope) != crowded {
			continue
		}
		ofNetwork, ofClient := l.used[other.from.group(oneNetwork)], l.used[other.from.group(oneClient)]
		holdsMore := cmp.Or(ofNetwork-mostOfNetwork, ofClient-mostOfClient)
		if stalest == nil || holdsMore > 0 || (holdsMore == 0 && other.served < stalest.served) {
			stalest, mostOfNetwork, mostOfClient = other, ofNetwork, ofClient
		}
	}
	return stalest
}

func (c *cappedConn) Read(p []byte) (int, error) {
	n, err := c.tcpConn.Read(p)
	c.listener.update(c, func() { c.unanswered += n })
	return n, err
}

func (c *cappedConn) Write(p []byte) (int, error) {
	n, err := c.tcpConn.Write(p)
	c.listener.update(c, func() { c.listener.renew(c) })
	return n, err
}

func (c *cappedConn) Close() error {
	c.listener.update(c, func() { delete(c.listener.open, c) })
	return c.tcpConn.Close()
}
