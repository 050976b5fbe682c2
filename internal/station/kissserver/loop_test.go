package kissserver

import (
	"net"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/kiss/tnc"
)

func TestOurOwnSourceIsRefusedInAnySpelling(t *testing.T) {
	for listen, hosts := range map[string][]string{
		"127.0.0.1:0": {"127.0.0.1", "localhost", "::ffff:127.0.0.1"},
		"127.0.1.1:0": {"127.0.1.1", "::ffff:7f00:101"},
		"[::1]:0":     {"::1", "0:0:0:0:0:0:0:1"},
	} {
		t.Run(listen, func(t *testing.T) {
			s := start(t, listen)
			if err := s.State().Err; err != nil {
				t.Skip(err)
			}
			_, port, _ := net.SplitHostPort(s.State().Address)
			for _, host := range hosts {
				address := net.JoinHostPort(host, port)
				for _, link := range []tnc.Link{tnc.TCP{Address: address}, tnc.AGWPE{Address: address}} {
					_, err := link.Open(t.Context())
					if err == nil || !strings.Contains(err.Error(), "own kiss_server") {
						t.Errorf("%#v: got %v", link, err)
					}
				}
			}
			// Another program is still served, and the refused connections do not count as clients.
			other := connect(t, s)
			await(t, s, func(state State) bool {
				s.mu.Lock()
				defer s.mu.Unlock()
				for c := range s.clients {
					if c.conn.RemoteAddr().String() == other.LocalAddr().String() {
						return state.Clients == 1
					}
				}
				return false
			})
		})
	}
}
