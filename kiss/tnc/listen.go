package tnc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/kiss"
)

const maxClients = 16

// Listen is a [Link] for modems that connect to us and send KISS. Under
// [Source.Run] it counts as connected while the port is open, with or without a
// client, and serves up to 16 at once. One more takes the place of a client that
// has sent no frame, or else of the one that has been silent longest.
//
// A client that opens with an HTTP request or a TLS hello gives no frame, and is
// closed. [Handler.Damaged] hears of the first only, since a web page can send many.
type Listen struct {
	// Address is where to listen, such as "127.0.0.1:8001", or ":8001" to let
	// in any computer that can reach this one.
	Address string
}

// Open waits for a single modem. [Source.Run] does not use it.
func (l Listen) Open(ctx context.Context) (io.ReadWriteCloser, error) {
	listener, err := l.listen(ctx)
	if err != nil {
		return nil, err
	}
	defer closeWhenDone(ctx, listener)()
	conn, err := listener.Accept()
	if err != nil {
		return nil, err
	}
	return &modemConn{Conn: conn}, nil
}

func (l Listen) listen(ctx context.Context) (net.Listener, error) {
	listener, err := (&net.ListenConfig{KeepAliveConfig: keepAlive}).Listen(ctx, "tcp", l.Address)
	if err != nil {
		return nil, fmt.Errorf("%w; stop the program that has this port, "+
			"or choose another above 1023 at an address of this computer", neterror.Plain(err))
	}
	return listener, nil
}

// serve is a session that lasts as long as the port is open.
func (l Listen) serve(ctx context.Context, s Source, h Handler) error {
	listener, err := l.listen(ctx)
	if err != nil {
		return err
	}
	var readers sync.WaitGroup
	defer readers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer closeWhenDone(ctx, listener)()

	h.Connected()
	all := &clients{handler: h}
	for {
		conn, err := listener.Accept()
		if err != nil {
			return fmt.Errorf("%w; check the limit on open files", err)
		}
		c := all.admit(conn)
		readers.Go(func() {
			defer closeWhenDone(ctx, conn)()
			defer all.remove(c)
			// Modems come and go, so the end of one is no news.
			_, _ = s.receive(&modemConn{Conn: conn}, c)
		})
	}
}

// clients share one handler, and take turns at it.
type clients struct {
	mu      sync.Mutex
	handler Handler
	list    []*client // oldest first

	toldOfBrowser bool
}

type client struct {
	all   *clients
	conn  net.Conn
	heard time.Time
}

// admit never refuses, or idle connections could lock a modem out for ever.
func (all *clients) admit(conn net.Conn) *client {
	all.mu.Lock()
	defer all.mu.Unlock()
	if len(all.list) == maxClients {
		idlest := slices.MinFunc(all.list, func(a, b *client) int { return a.heard.Compare(b.heard) })
		idlest.conn.Close()
		all.list = slices.DeleteFunc(all.list, func(c *client) bool { return c == idlest })
	}
	c := &client{all: all, conn: conn}
	all.list = append(all.list, c)
	return c
}

func (all *clients) remove(gone *client) {
	all.mu.Lock()
	defer all.mu.Unlock()
	all.list = slices.DeleteFunc(all.list, func(c *client) bool { return c == gone })
}

func (c *client) Frame(f kiss.Frame, read time.Time) {
	c.all.mu.Lock()
	defer c.all.mu.Unlock()
	c.heard = read
	c.all.handler.Frame(f, read)
}

func (c *client) Damaged(err error) {
	c.all.mu.Lock()
	defer c.all.mu.Unlock()
	if errors.Is(err, errBrowser) {
		if c.all.toldOfBrowser {
			return
		}
		c.all.toldOfBrowser = true
	}
	c.all.handler.Damaged(fmt.Errorf("from %s: %w", c.conn.RemoteAddr(), err))
}
