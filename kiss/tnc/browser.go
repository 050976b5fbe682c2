package tnc

import (
	"errors"
	"net"
	"slices"
	"strings"
)

var errBrowser = errors.New("it is an HTTP or TLS request, as from a web browser, so nothing in it was taken; " +
	"point only modems at this port, with plain KISS")

// A modemConn fails, before it has given any delimiter, if its peer opens as a browser
// does. A web page can have a request with any body sent to a loopback port.
type modemConn struct {
	net.Conn
	opening opening
}

func (c *modemConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if c.opening.isBrowser(p[:n]) {
		return 0, errBrowser
	}
	return n, err
}

// An opening follows the first bytes of a connection, which are a browser's if they are
//
//	METHOD SP TARGET SP "HTTP/"   after any empty lines, or
//	0x16 0x03                     the start of a TLS hello.
//
// It is decided by the first FEND at the latest, so no frame waits for it. A target
// can be megabytes long, and is not kept.
type opening struct {
	part    openingPart
	method  string // its first bytes
	matched int    // bytes of httpVersion; in the target, 1 once that has begun
}

type openingPart int

const (
	atStart openingPart = iota
	inTLS
	inMethod
	inTarget
	inVersion
	foundModem
	foundBrowser
)

const (
	tlsHandshake = 0x16
	tlsMajor     = 0x03
	httpVersion  = "HTTP/"
)

var usualMethods = []string{"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "CONNECT", "TRACE"}

// isBrowser takes the next bytes, and reports whether all so far show a browser.
func (o *opening) isBrowser(next []byte) bool {
	for i := 0; i < len(next) && o.part < foundModem; i++ {
		o.part = o.after(next[i])
	}
	return o.part == foundBrowser
}

func (o *opening) after(b byte) openingPart {
	switch part := o.part; {
	case part == atStart && (b == '\r' || b == '\n'):
		return atStart
	case part == atStart && b == tlsHandshake:
		return inTLS
	case part == inTLS && b == tlsMajor:
		return foundBrowser
	case (part == atStart || part == inMethod) && isTokenByte(b):
		if len(o.method) <= len("OPTIONS") {
			o.method += string(rune(b))
		}
		return inMethod
	case part == inMethod && b == ' ':
		return inTarget
	case part == inTarget:
		return o.afterTargetByte(b)
	case part == inVersion && b == httpVersion[o.matched]:
		if o.matched++; o.matched == len(httpVersion) {
			return foundBrowser
		}
		return inVersion
	}
	return foundModem
}

func (o *opening) afterTargetByte(b byte) openingPart {
	switch {
	case b == fend && slices.Contains(usualMethods, o.method): // Browsers escape it, but other clients may not.
		return foundBrowser
	case b == ' ' && o.matched > 0:
		o.matched = 0
		return inVersion
	case b == fend || b == ' ' || b == '\r' || b == '\n':
		return foundModem
	}
	o.matched = 1
	return inTarget
}

// isTokenByte reports whether b may stand in a method.
func isTokenByte(b byte) bool {
	return b > ' ' && b <= '~' && !strings.ContainsRune(`"(),/:;<=>?@[\]{}`, rune(b))
}
