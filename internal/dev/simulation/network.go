package simulation

import (
	"context"
	"net"
	"syscall"
)

// No connection is really made to these.
const (
	modemAddress    = "127.0.0.1:1"
	rigAddress      = "127.0.0.1:2"
	rotatorAddress  = "127.0.0.1:3"
	serverAddress   = "127.0.0.2:4"
	listsAddress    = "127.0.0.3:5"
	elementsAddress = "127.0.0.4:6"
)

// A service talks to one client, until that has gone.
type service func(net.Conn)

// services returns what is at each address, which is nil while it is gone. The caller holds w.mu.
func (w *World) services() map[string]service {
	unless := func(gone bool, s service) service {
		if gone {
			return nil
		}
		return s
	}
	return map[string]service{
		modemAddress:    unless(w.modem == nil || w.faults.ModemGone, w.serveModem),
		rigAddress:      unless(w.faults.RigGone, w.hamlib(w.answerAsRig)),
		rotatorAddress:  unless(w.faults.RotatorGone, w.hamlib(w.answerAsRotator)),
		serverAddress:   unless(w.faults.ServerGone, serveHTTP(w.receive)),
		listsAddress:    unless(w.faults.NoLists, serveText(w.list)),
		elementsAddress: unless(w.faults.NoElements, serveText(func() string { return elementsOf(w.Satellites...) })),
	}
}

// links are the connections of one run of the daemon. World.mu guards them.
type links struct {
	world *World
	open  map[net.Conn]string // the world's ends, with their addresses
	ended bool
}

// DialContext implements network.Dialer.
func (l *links) DialContext(_ context.Context, network, address string) (net.Conn, error) {
	w := l.world
	w.mu.Lock()
	defer w.mu.Unlock()
	serve := w.services()[address]
	if serve == nil || l.ended {
		return nil, &net.OpError{Op: "dial", Net: network, Err: syscall.ECONNREFUSED}
	}
	theirs, ours := net.Pipe()
	if l.open == nil {
		l.open = map[net.Conn]string{}
	}
	l.open[ours] = address
	w.tasks.Go(func() {
		serve(ours)
		_ = ours.Close()
		w.locked(func() { delete(l.open, ours) })
	})
	return theirs, nil
}

func (l *links) cut(address string) {
	for conn, to := range l.open {
		if to == address {
			_ = conn.Close()
		}
	}
}

func (l *links) end() {
	l.ended = true
	for conn := range l.open {
		_ = conn.Close()
	}
}
