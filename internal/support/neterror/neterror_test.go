package neterror

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"
)

func TestPlain(t *testing.T) {
	address := &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 8001}
	failed := func(op string, address net.Addr, cause error) error {
		return &net.OpError{Op: op, Net: "tcp", Addr: address, Err: cause}
	}
	refused := failed("dial", address, os.NewSyscallError("connect", errors.New("refused")))
	for want, err := range map[string]error{
		"cannot connect to 127.0.0.1:8001: refused":                   refused,
		"rig: cannot connect to 127.0.0.1:8001: refused; start it":    fmt.Errorf("rig: %w; start it", refused),
		"the proxy failed: cannot connect to 127.0.0.1:8001: refused": failed("proxyconnect", nil, refused),

		"no answer from 127.0.0.1:8001": failed("dial", address, os.ErrDeadlineExceeded),
		"cannot look up modem.invalid":  failed("dial", nil, &net.DNSError{Name: "modem.invalid", Err: "no such host"}),
		"address 8001: missing port":    failed("dial", nil, &net.AddrError{Addr: "8001", Err: "missing port"}),
		"reset":                         failed("read", address, os.NewSyscallError("read", errors.New("reset"))),
		"EOF":                           io.EOF,
	} {
		if got := Plain(err); got.Error() != want || !errors.Is(got, err) {
			t.Errorf("%v became %q, want %q", err, got, want)
		}
	}
	if err := Plain(nil); err != nil {
		t.Errorf("nil became %v", err)
	}
}

func TestTheSystemsOwnErrors(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := listener.Addr().String()
	_, taken := net.Listen("tcp", address)
	listener.Close()
	_, refused := net.Dial("tcp", address)
	for start, err := range map[string]error{"cannot listen on ": taken, "cannot connect to ": refused} {
		cause, ok := strings.CutPrefix(fmt.Sprint(Plain(err)), start+address+": ")
		if !ok || strings.Contains(cause, ":") {
			t.Errorf("%v became %v", err, Plain(err))
		}
	}
}
