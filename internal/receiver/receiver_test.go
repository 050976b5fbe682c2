package receiver

import (
	"io"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
)

func TestWhoIsBelieved(t *testing.T) {
	s := &Server{log: zap.NewNop(), options: Options{Proxies: []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8"), netip.MustParsePrefix("::1/128")}}}
	for _, c := range []struct {
		peer, forwarded, want string
		exempt                bool
	}{
		{"192.0.2.1:1", "192.0.2.9", "192.0.2.1", false},
		{"127.0.0.1:1", "192.0.2.9", "127.0.0.1", true},
		{"[::1]:1", "", "::1", false},
		{"[::1]:1", "127.0.0.1", "127.0.0.1", false},
		{"10.0.0.1:1", "192.0.2.66, 192.0.2.9, 10.0.0.2", "192.0.2.9", false},
		{"10.0.0.1:1", "192.0.2.66\n192.0.2.9:4000", "192.0.2.9", false},
		{"[::ffff:10.0.0.1]:1", "[2001:db8::1]:80", "2001:db8::1", false},
		{"10.0.0.1:1", "192.0.2.66, unknown", "10.0.0.1", false},
	} {
		got := s.identify(&http.Request{RemoteAddr: c.peer, Header: http.Header{"X-Forwarded-For": strings.Split(c.forwarded, "\n")}})
		if got.address.String() != c.want || got.exempt() != c.exempt {
			t.Errorf("%+v: %v, exempt %v", c, got.address, got.exempt())
		}
	}
}

func TestRetryAfterIsTrueAndSubnetsShare(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, header := newLimiter(0.1, 1), http.Header{}
		admits := func(address string) bool {
			return l.admit(client{address: netip.MustParseAddr(address)}, header) == nil
		}
		if !admits("2001:db8::1") || admits("2001:db8::2") || !admits("2001:db8:0:1::1") || header.Get("Retry-After") != "10" {
			t.Fatalf("a /64 is not one client, or the wait is wrong: %v", header)
		}
		time.Sleep(10 * time.Second)
		if !admits("2001:db8::2") {
			t.Error("refused after the wait")
		}
	})
}

func TestANetworkHasALimitToo(t *testing.T) {
	l, admitted := newLimiter(1e-6, 1), 0
	for i := range 100 {
		if l.admit(at("2001:db8:0:%x::1", i/10), http.Header{}) == nil {
			admitted++
		}
	}
	if admitted != networkShares || l.admit(at("2001:db8:1::1"), http.Header{}) != nil {
		t.Errorf("a /48 got %d requests in, or another got none", admitted)
	}
}

func TestTheTableIsBoundedAndKeepsBusyClients(t *testing.T) {
	l, busy := newLimiter(1e-6, 1), client{address: netip.MustParseAddr("192.0.2.1")}
	l.admit(busy, http.Header{})
	for i, address := 0, netip.MustParseAddr("10.0.0.0"); i < 5*generation; i, address = i+1, address.Next() {
		l.admit(client{address: address}, http.Header{})
		if i%1000 == 0 && l.admit(busy, http.Header{}) == nil {
			t.Fatalf("forgotten after %d others", i)
		}
	}
	if size := len(l.recent) + len(l.older); size > 2*generation {
		t.Errorf("%d clients are remembered", size)
	}
}

type scriptedConn struct {
	tcpConn
	from io.Reader
}

func (c scriptedConn) Read(p []byte) (int, error) { return c.from.Read(p) }

func TestOnlyTheFirstQueryIsMended(t *testing.T) {
	const rest = " HTTP/1.1\r\nHost: a b\r\n\r\nGET /?c d HTTP/1.1\r\n"
	for _, pace := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader} {
		got, err := io.ReadAll(&spaceConn{tcpConn: scriptedConn{from: pace(strings.NewReader("GET /sids?frame=88 60 AA" + rest))}})
		if err != nil || string(got) != "GET /sids?frame=88+60+AA"+rest {
			t.Errorf("%q, %v", got, err)
		}
	}
}
