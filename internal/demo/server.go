package demo

import (
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"
)

// server stands in for a satellite operator's.
type server struct {
	url   string
	close func()

	mu       sync.Mutex
	down     bool
	received []url.Values
	counting bool // it keeps no more submissions
	count    int
}

func startServer() (*server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &server{url: "http://" + listener.Addr().String() + "/sids"}
	web := &http.Server{Handler: s, ReadHeaderTimeout: time.Minute}
	var serving sync.WaitGroup
	serving.Go(func() { _ = web.Serve(listener) }) // It always ends in an error.
	s.close = func() {
		_ = web.Close()
		serving.Wait()
	}
	return s, nil
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.down:
		w.WriteHeader(http.StatusServiceUnavailable)
	case r.FormValue("frame") == "":
		http.Error(w, "Error: the field frame is missing", http.StatusBadRequest)
	default:
		if s.count++; !s.counting {
			s.received = append(s.received, r.Form)
		}
		_, _ = io.WriteString(w, "OK")
	}
}

func (s *server) setDown(down bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.down = down
}

// onlyCount starts the count again, and keeps a demo that runs for days from growing.
func (s *server) onlyCount() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.counting, s.count = true, 0
}

func (s *server) counted() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.count
}

func (s *server) submissions() []url.Values {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.received)
}
