// Package network makes the daemon's outgoing connections. A test in simulated time
// cannot wait on a real socket, so it hands its own network down in the context.
package network

import (
	"context"
	"net"
)

// A Dialer connects, as a *net.Dialer does.
type Dialer interface {
	DialContext(ctx context.Context, network, address string) (net.Conn, error)
}

type key struct{}

// Simulated returns a context under which all connections are made by another dialer.
func Simulated(ctx context.Context, dialer Dialer) context.Context {
	return context.WithValue(ctx, key{}, dialer)
}

// Dial returns a function that connects with a dialer, unless its context has another.
func Dial(dialer *net.Dialer) func(ctx context.Context, network, address string) (net.Conn, error) {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		if simulated, ok := ctx.Value(key{}).(Dialer); ok {
			return simulated.DialContext(ctx, network, address)
		}
		return dialer.DialContext(ctx, network, address)
	}
}
