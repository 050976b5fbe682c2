// Package neterror puts package net's errors into plain words.
package neterror

import (
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
)

// Plain rewords the part of an error that package net wrote. For example,
// "dial tcp 127.0.0.1:8001: connect: connection refused" becomes "cannot connect to
// 127.0.0.1:8001: connection refused". The result wraps err. Any other error, and nil,
// is returned as it is.
func Plain(err error) error {
	failed, ok := errors.AsType[*net.OpError](err)
	if !ok {
		return err
	}
	return reworded{err, strings.Replace(err.Error(), failed.Error(), describe(failed), 1)}
}

type reworded struct {
	cause error
	text  string
}

func (r reworded) Error() string { return r.text }
func (r reworded) Unwrap() error { return r.cause }

func describe(failed *net.OpError) string {
	if lookup, ok := errors.AsType[*net.DNSError](failed); ok {
		return "cannot look up " + lookup.Name
	}
	cause := Plain(failed.Err)
	if call, ok := errors.AsType[*os.SyscallError](failed); ok {
		cause = call.Err
	}
	switch {
	case failed.Op == "proxyconnect":
		return fmt.Sprintf("the proxy failed: %v", Plain(failed.Err))
	case failed.Op == "dial" && failed.Addr != nil && failed.Timeout():
		return fmt.Sprintf("no answer from %v", failed.Addr)
	case failed.Op == "dial" && failed.Addr != nil:
		return fmt.Sprintf("cannot connect to %v: %v", failed.Addr, cause)
	case failed.Op == "listen" && failed.Addr != nil:
		return fmt.Sprintf("cannot listen on %v: %v", failed.Addr, cause)
	}
	return cause.Error()
}
