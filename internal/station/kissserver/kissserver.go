// Package kissserver hands every frame that the station hears to other programs,
// as KISS over TCP. What they send is discarded, so none of them can transmit.
package kissserver

import (
	"context"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/ownport"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss"
)

const (
	maxClients = 16
	// maxBacklog is what may wait for one client: some 4,000 ordinary frames.
	maxBacklog = 512 << 10
	// socketBuffer keeps the system from holding megabytes more for a client that has stopped.
	socketBuffer  = 64 << 10
	retryInterval = 2 * time.Second
)

// A Server serves one address. Its methods may be called from any goroutine.
type Server struct {
	port     *ownport.Port // keeps the station's own sources out
	throttle *logging.Throttle

	mu      sync.Mutex
	clients map[*client]bool
	state   State
}

// State is how a server is doing.
type State struct {
	Address string
	Clients int
	Dropped int64 // clients that were too slow
	Err     error // why it is not listening
}

// A client's fields are guarded by the server's mutex.
type client struct {
	conn    net.Conn
	backlog []byte
	wake    chan struct{} // closed when it is removed
	silent  bool          // it has closed its side, and may have gone altogether
}

// New returns a server that does not listen yet.
func New(address string, log *zap.Logger) *Server {
	// A source that tried before the port was open has logged its one line on being down.
	warn := sync.OnceFunc(func() {
		log.Warn("kiss_server: a source connects to our own kiss_server, and is given no frames; " +
			"give it the modem's address, or move kiss_server.listen to another port")
	})
	return &Server{
		port: &ownport.Port{Address: address, OnReached: warn}, throttle: logging.NewThrottle(log),
		clients: map[*client]bool{}, state: State{Address: address},
	}
}

// State reports on the server.
func (s *Server) State() State {
	s.mu.Lock()
	defer s.mu.Unlock()
	state := s.state
	state.Clients = len(s.clients)
	return state
}

// Send gives a frame to every client. It never waits for one.
func (s *Server) Send(port int, data []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for c := range s.clients {
		if len(c.backlog) > maxBacklog {
			s.state.Dropped++
			s.throttle.Event(zap.WarnLevel, "kiss_server: dropped %s, which does not read its frames",
				c.conn.RemoteAddr())
			s.remove(c)
			continue
		}
		c.backlog = kiss.Append(c.backlog, kiss.Frame{Port: port, Data: data})
		select {
		case c.wake <- struct{}{}:
		default:
		}
	}
}

// Run serves until ctx ends. If the address cannot be had, it keeps trying.
func (s *Server) Run(ctx context.Context) {
	defer s.throttle.Close()
	defer s.port.Forget()
	var tasks sync.WaitGroup
	defer tasks.Wait()
	wait.Every(ctx, retryInterval, func() {
		if err := s.listen(ctx, &tasks); ctx.Err() == nil {
			err = Explain(err)
			s.setState(s.port.Address, err)
			s.throttle.State("down", zap.WarnLevel, "kiss_server: %v", err)
		}
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	for c := range s.clients {
		s.remove(c)
	}
}

// Explain adds the fix to an error in listening.
func Explain(err error) error {
	return fmt.Errorf("%w; set kiss_server.listen to a free port on an address of this computer", err)
}

func (s *Server) setState(address string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.state.Address, s.state.Err = address, err
}

func (s *Server) listen(ctx context.Context, tasks *sync.WaitGroup) error {
	listener, err := s.port.Listen(ctx)
	if err != nil {
		return neterror.Plain(err)
	}
	defer listener.Close()
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	s.setState(listener.Addr().String(), nil)
	s.throttle.State("up", zap.InfoLevel, "kiss_server: serving frames on %s", listener.Addr())
	for {
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		_ = conn.(*net.TCPConn).SetWriteBuffer(socketBuffer) // Without it, a client is only dropped later.
		c := &client{conn: conn, wake: make(chan struct{}, 1)}
		if !s.admit(c) {
			s.throttle.Event(zap.WarnLevel, "kiss_server: turned %s away, as %d programs are connected",
				conn.RemoteAddr(), maxClients)
			_ = conn.Close()
			continue
		}
		tasks.Go(func() { s.write(c) })
		tasks.Go(func() { s.discard(c) })
	}
}

func (s *Server) admit(newcomer *client) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for c := range s.clients {
		if c.silent && len(s.clients) == maxClients {
			s.remove(c)
		}
	}
	if len(s.clients) < maxClients {
		s.clients[newcomer] = true
	}
	return s.clients[newcomer]
}

// remove needs the mutex.
func (s *Server) remove(c *client) {
	if s.clients[c] {
		delete(s.clients, c)
		close(c.wake)
		_ = c.conn.Close()
	}
}

func (s *Server) write(c *client) {
	for range c.wake {
		s.mu.Lock()
		frames := c.backlog
		c.backlog = nil
		s.mu.Unlock()
		if _, err := c.conn.Write(frames); err != nil {
			break
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.remove(c)
}

// discard reads what a client sends. One like "nc </dev/null" closes its side at
// once and still listens, so the end of its stream does not remove it.
func (s *Server) discard(c *client) {
	_, err := io.Copy(io.Discard, c.conn)
	s.mu.Lock()
	defer s.mu.Unlock()
	if c.silent = true; err != nil {
		s.remove(c)
	}
}
