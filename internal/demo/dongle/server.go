package dongle

import (
	"context"
	"encoding/binary"
	"io"
	"net"
	"slices"
	"sync"
	"time"
)

// gains are an R820T's, in tenths of a decibel.
var gains = []int{
	0, 9, 14, 27, 37, 77, 87, 125, 144, 157, 166, 197, 207, 229, 254, 280, 297, 328, 338, 364, 372, 386, 402, 421, 434,
	439, 445, 480, 496,
}

// A Command is one that a client has sent.
type Command struct {
	Code  byte
	Value int32
}

// A Server is rtl_tcp with an R820T, in real time, for one client at once.
type Server struct {
	Air *Air
	// Now gives the air's time, if that is not the real one.
	Now func() time.Time

	mu        sync.Mutex
	commands  []Command
	unplugged bool
}

// Plug puts the dongle in, or pulls it out.
func (s *Server) Plug(in bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.unplugged = !in
}

// Commands returns all that were sent.
func (s *Server) Commands() []Command {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.commands)
}

// Serve works until ctx ends, and closes the listener.
func (s *Server) Serve(ctx context.Context, listener net.Listener) {
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		s.Talk(ctx, conn)
	}
}

// Talk serves one client, which finds the settings lost, and closes the connection.
func (s *Server) Talk(ctx context.Context, conn net.Conn) {
	var listening sync.WaitGroup
	defer listening.Wait()
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	now := time.Now
	if s.Now != nil {
		now = s.Now
	}
	listening.Go(func() {
		for command := make([]byte, 5); ; {
			if _, err := io.ReadFull(conn, command); err != nil {
				return
			}
			s.obey(Command{command[0], int32(binary.BigEndian.Uint32(command[1:]))})
		}
	})
	air := s.Air
	s.mu.Lock()
	air.Centre, air.Rate, air.Gain, air.Elapsed = 100e6, 2_048_000, 49.6, now().Sub(air.Start).Seconds()
	s.mu.Unlock()
	for out := []byte{'R', 'T', 'L', '0', 0, 0, 0, 5, 0, 0, 0, byte(len(gains))}; ; out = out[:0] {
		s.mu.Lock()
		for range 5 {
			out = append(out, air.step()...)
		}
		due, gone := air.Start.Add(time.Duration(air.Elapsed*float64(time.Second))), s.unplugged
		s.mu.Unlock()
		if time.Sleep(due.Sub(now())); gone {
			return
		}
		if _, err := conn.Write(out); err != nil {
			return
		}
	}
}

func (s *Server) obey(c Command) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.commands = append(s.commands, c)
	switch {
	case c.Code == 1:
		s.Air.Centre = float64(uint32(c.Value))
	case c.Code == 2 && c.Value > 225_000 && c.Value <= 3_200_000:
		s.Air.Rate = float64(c.Value)
	case c.Code == 4:
		s.Air.Gain = float64(c.Value) / 10
	case c.Code == 13 && c.Value >= 0 && int(c.Value) < len(gains):
		s.Air.Gain = float64(gains[c.Value]) / 10
	}
}
