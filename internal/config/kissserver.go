package config

import (
	"net"
	"net/netip"
)

// KISSServer says where other programs can get the frames.
type KISSServer struct {
	Listen string // Empty if it is off.
}

func readKISSServer(t *table, c *Config) KISSServer {
	listen := optional(t, "listen", "", parseSourceListen)
	for _, s := range c.Sources {
		if covers(listen, s.TCP) || covers(listen, s.AGWPE) || SameAddress(listen, s.Listen) {
			t.fail("listen", "is also the address of source %s; choose another port, such as 8439", s.Name)
		}
	}
	if SameAddress(listen, c.HTTP.Listen) {
		t.fail("listen", "is also the status page's address; choose another port, such as 8439")
	}
	return KISSServer{Listen: listen}
}

// covers reports whether a connection to address plainly ends at listen. What takes a
// look-up to know is left to the source, which checks each connection that it makes.
func covers(listen, address string) bool {
	listenIP, listen := withPlainIP(listen)
	ip, address := withPlainIP(address)
	host, _, _ := net.SplitHostPort(listen)
	if everywhere := host == "" || listenIP.IsUnspecified(); everywhere && ip.IsLoopback() {
		_, port, _ := net.SplitHostPort(address)
		address = ":" + port
	}
	return SameAddress(listen, address)
}

// withPlainIP returns an address's IP, if it has one, and the address with that in its usual spelling.
func withPlainIP(address string) (netip.Addr, string) {
	host, port, _ := net.SplitHostPort(address)
	ip, err := netip.ParseAddr(host)
	if err != nil {
		return ip, address
	}
	return ip.Unmap(), net.JoinHostPort(ip.Unmap().String(), port)
}
