package receiver

import (
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// A client is whoever made a request, as far as can be believed.
type client struct {
	address netip.Addr
	// narrowest is the first scope whose caps apply. It is wider than oneClient
	// for an address that may stand for many.
	narrowest scope
}

// exempt reports whether the rate limits pass the client by.
func (c client) exempt() bool { return c.narrowest != oneClient }

// ParseProxy reads an IP address, or a range in CIDR form.
func ParseProxy(text string) (netip.Prefix, error) {
	if address, err := netip.ParseAddr(text); err == nil {
		address = address.Unmap()
		return address.Prefix(address.BitLen())
	}
	prefix, err := netip.ParsePrefix(text)
	if err != nil || prefix.Addr().Is4In6() {
		return prefix, fmt.Errorf("%q is not an IP address or range; write it like 127.0.0.1 or 10.0.0.0/8", text)
	}
	return prefix.Masked(), nil
}

func (s *Server) isProxy(address netip.Addr) bool {
	return slices.ContainsFunc(s.options.Proxies, func(p netip.Prefix) bool { return p.Contains(address) })
}

// peer is the client at the other end of a connection.
func (s *Server) peer(address netip.Addr) client {
	switch {
	case s.isProxy(address):
		return client{address, everyone}
	case address.IsLoopback() && !s.options.LimitLoopback:
		return client{address, oneNetwork}
	}
	return client{address, oneClient}
}

// identify reads X-Forwarded-For from the right, where each proxy adds its peer.
// Whatever is left of the first stranger, that stranger may have made up.
func (s *Server) identify(r *http.Request) client {
	address, forwarded := parseHop(r.RemoteAddr), r.Header["X-Forwarded-For"]
	if !s.isProxy(address) {
		if forwarded != nil && address.IsLoopback() {
			s.proxyAdvice.Do(func() {
				s.log.Warn(fmt.Sprintf("ignoring X-Forwarded-For from %v, "+
					"so its clients are not told apart or limited one by one; "+
					"if that is your proxy, add --trusted-proxy %[1]v", address))
			})
		}
		return s.peer(address)
	}
	for hops := strings.Join(forwarded, ","); hops != "" && s.isProxy(address); {
		comma := strings.LastIndexByte(hops, ',')
		hop := parseHop(strings.TrimSpace(hops[comma+1:]))
		if !hop.IsValid() {
			break
		}
		address, hops = hop, hops[:max(comma, 0)]
	}
	return client{address: address}
}

// parseHop reads an address, with or without a port.
func parseHop(text string) netip.Addr {
	withPort, err := netip.ParseAddrPort(text)
	address := withPort.Addr()
	if err != nil {
		address, _ = netip.ParseAddr(text)
	}
	return address.Unmap().WithZone("")
}
