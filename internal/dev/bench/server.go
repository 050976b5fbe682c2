//go:build linux

package main

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"net"
	"net/url"
	"strconv"
	"sync"
	"time"
)

// A server answers OK to everything. It parses only what it needs of HTTP,
// because it shares its cores with the forwarder that it measures.
type server struct {
	listener net.Listener
	delay    time.Duration

	mu       sync.Mutex
	arrivals map[int]arrival // by frame number
	requests int
	first    time.Time
	last     time.Time
	untagged int
}

type arrival struct {
	at        time.Time
	timestamp string // as it was sent
}

func startServer(delay time.Duration) (*server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &server{listener: listener, delay: delay, arrivals: map[int]arrival{}}
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go s.serve(conn)
		}
	}()
	return s, nil
}

func (s *server) url() string { return "http://" + s.listener.Addr().String() + "/sids" }

func (s *server) serve(conn net.Conn) {
	defer conn.Close()
	in := bufio.NewReaderSize(conn, 16<<10)
	answer := []byte("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nOK")
	for body := make([]byte, 16<<10); ; {
		length := 0
		for {
			line, err := in.ReadSlice('\n')
			if err != nil {
				return
			}
			if value, ok := bytes.CutPrefix(line, []byte("Content-Length: ")); ok {
				length, _ = strconv.Atoi(string(bytes.TrimSpace(value))) // An empty body fails below.
			}
			if len(line) <= len("\r\n") {
				break
			}
		}
		form := body[:min(length, len(body))]
		if _, err := io.ReadFull(in, form); err != nil || !s.note(form) {
			return
		}
		time.Sleep(s.delay)
		if _, err := conn.Write(answer); err != nil {
			return
		}
	}
}

func field(form []byte, name string) []byte {
	_, value, _ := bytes.Cut(form, []byte(name+"="))
	value, _, _ = bytes.Cut(value, []byte("&"))
	return value
}

func (s *server) note(form []byte) (intact bool) {
	now := time.Now()
	data, err := hex.AppendDecode(make([]byte, 0, frameSize), field(form, "frame"))
	number, ok := frameNumber(data)
	if err != nil || !ok {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.requests++; s.requests == 1 {
		s.first = now
	}
	s.last = now
	if number < backlogNumbers {
		s.arrivals[number] = arrival{now, string(field(form, "timestamp"))}
		if len(field(form, "fDown")) == 0 {
			s.untagged++
		}
	}
	return true
}

// await returns once a condition holds, which is checked under the lock.
func (s *server) await(condition func() bool) error {
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		s.mu.Lock()
		done := condition()
		s.mu.Unlock()
		if done {
			return nil
		}
	}
	return errors.New("the frames did not all arrive within two minutes")
}

func (s *server) awaitFrames(count int) error {
	return s.await(func() bool { return len(s.arrivals) >= count })
}

func (a arrival) heard() (time.Time, error) {
	text, err := url.QueryUnescape(a.timestamp)
	if err != nil {
		return time.Time{}, err
	}
	return time.Parse(time.RFC3339, text)
}
