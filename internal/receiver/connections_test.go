package receiver

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
)

// A fakeConn always has bytes to read, and takes any.
type fakeConn struct {
	tcpConn
	closed, reset bool
}

func (*fakeConn) Read(p []byte) (int, error)  { return len(p), nil }
func (*fakeConn) Write(p []byte) (int, error) { return len(p), nil }
func (c *fakeConn) Close() error              { c.closed = true; return nil }
func (c *fakeConn) SetLinger(int) error       { c.reset = true; return nil }

func at(format string, args ...any) client {
	return client{address: netip.MustParseAddr(fmt.Sprintf(format, args...))}
}

func newCapped(limit caps) *cappedListener {
	return &cappedListener{caps: limit, dropped: func(client) {}, open: map[*cappedConn]bool{}, used: usage{}}
}

func connect(l *cappedListener, n int, from func(i int) client) (conns []*cappedConn) {
	for i := range n {
		conns = append(conns, l.admit(&fakeConn{}, from(i)))
	}
	return conns
}

func stillOpen(conns []*cappedConn) (indexes []int) {
	for i, c := range conns {
		if fake := c.tcpConn.(*fakeConn); !fake.closed || !fake.reset {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

func TestAFloodDropsOnlyItsOwnConnections(t *testing.T) {
	for name, c := range map[string]struct {
		from func(i int) client
		kept int
	}{
		"an IPv4 address": {func(int) client { return at("192.0.2.1") }, 4},
		"a /64":           {func(i int) client { return at("2001:db8::%x", i) }, 4},
		"a /48":           {func(i int) client { return at("2001:db8:0:%x::1", i) }, 16},
		"loopback":        {func(int) client { return client{at("127.0.0.1").address, oneNetwork} }, 16},
		"a proxy":         {func(int) client { return client{at("10.0.0.1").address, everyone} }, 62},
		"many addresses":  {func(i int) client { return at("198.51.100.%d", i/4) }, 62},
	} {
		l := newCapped(connectionCaps(64))
		stations := connect(l, 1, func(int) client { return at("192.0.2.2") })
		flood := connect(l, 120, c.from)
		stations = append(stations, l.admit(&fakeConn{}, at("2001:db8:1::1")))
		if kept := stillOpen(flood); len(stillOpen(stations)) != 2 || len(kept) != c.kept || !slices.Contains(kept, 119) {
			t.Errorf("%s: kept %v of the flood, and %v of the stations", name, kept, stillOpen(stations))
		}
	}
}

func TestOnlyBeingAnsweredKeepsAConnection(t *testing.T) {
	l, from := newCapped(caps{3, 3, 3}), func(int) client { return at("192.0.2.1") }
	conns := connect(l, 3, from)
	_, _ = conns[0].Write([]byte("part of an export"))
	_, _ = conns[1].Read(make([]byte, 1))
	if connect(l, 1, from); !slices.Equal(stillOpen(conns), []int{0, 2}) {
		t.Errorf("kept %v", stillOpen(conns))
	}
}

func TestALongRequestCountsAsMany(t *testing.T) {
	l := newCapped(connectionCaps(1024))
	conns := connect(l, 64, func(int) client { return at("192.0.2.1") })
	for _, c := range conns {
		_, _ = io.CopyN(io.Discard, c, 7*weightBytes)
	}
	if kept := stillOpen(conns); len(kept) > 64/8 || len(kept) == 0 {
		t.Errorf("kept %v", kept)
	}
}

func TestCapsHoldAndNothingIsLeftCounted(t *testing.T) {
	l, random := newCapped(connectionCaps(256)), rand.New(rand.NewPCG(1, 2))
	var conns []*cappedConn
	for range 3000 {
		conns = append(conns, l.admit(&fakeConn{}, at("2001:db8:%d:%d::1", random.IntN(6), random.IntN(6))))
		switch c := conns[len(conns)-1-random.IntN(min(len(conns), 200))]; random.IntN(4) {
		case 0:
			_ = c.Close()
		case 1:
			_, _ = c.Write(nil)
		default:
			_, _ = io.CopyN(io.Discard, c, random.Int64N(20*weightBytes))
		}
		for g, n := range l.used {
			if n > l.caps[g.scope] {
				t.Fatalf("%v holds %d", g, n)
			}
		}
	}
	for _, c := range conns {
		_ = c.Close()
	}
	if len(l.used) > 0 || len(l.open) > 0 {
		t.Errorf("left: %v", l.used)
	}
}

func TestQuotaHasThreeCaps(t *testing.T) {
	q, taken := newQuota(exportCaps), ""
	for _, address := range []string{
		"2001:db8::1", "2001:db8::2", "2001:db8::3", "2001:db8:0:1::1", "2001:db8:0:2::1", "2001:db8:0:3::1",
		"192.0.2.1", "192.0.2.1", "192.0.2.1", "192.0.2.2", "192.0.2.3", "192.0.2.4",
	} {
		taken += map[bool]string{true: "y", false: "n"}[q.take(at("%s", address))]
	}
	if q.release(at("192.0.2.1")); taken != "yynyynyynyyn" || !q.take(at("192.0.2.4")) {
		t.Errorf("took %s, or a release made no room", taken)
	}
}
