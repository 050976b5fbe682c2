package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sidsd/sidsd/kiss"
)

// AX.25 headers: DP0UWG>DD0UWE, and N0CALL-9>APRS.
const (
	uwe3Header = "\x88\x88\x60\xaa\xae\x8a\x60\x88\xa0\x60\xaa\xae\x8e\xe1\x03\xf0"
	aprsHeader = "\x82\xa0\xa4\xa6\x40\x40\xe0\x9c\x60\x86\x82\x98\x98\x73\x03\xf0"
)

// beacon is UWE-3's nth frame, with bytes that KISS must escape.
func beacon(n int) kiss.Frame {
	return kiss.Frame{Data: fmt.Appendf(nil, "%s\xC0\xDB beacon %d", uwe3Header, n)}
}

// stamped is beacon with a timestamp, n milliseconds into the pass.
func stamped(n int) kiss.Frame {
	frame := beacon(n)
	frame.Time = duringPass.Add(time.Duration(n) * time.Millisecond)
	return frame
}

func series(from, to int, frame func(int) kiss.Frame) (frames []kiss.Frame) {
	for n := from; n < to; n++ {
		frames = append(frames, frame(n))
	}
	return frames
}

func encode(frames ...kiss.Frame) string {
	var stream []byte
	for _, frame := range frames {
		stream = kiss.Append(stream, frame)
	}
	return string(stream)
}

func hexOf(frame kiss.Frame) string { return fmt.Sprintf("%X", frame.Data) }

func orFatal[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func listen(t testing.TB, address string) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	return listener
}

// freeAddress is a loopback address at which nothing listens yet.
func freeAddress(t testing.TB) string {
	t.Helper()
	listener := listen(t, "127.0.0.1:0")
	defer listener.Close()
	return listener.Addr().String()
}

type fakeTNC struct {
	t        testing.TB
	address  string
	listener *net.TCPListener
	conn     net.Conn
}

func newTNC(t testing.TB) *fakeTNC {
	listener := listen(t, "127.0.0.1:0")
	return &fakeTNC{t: t, address: listener.Addr().String(), listener: listener.(*net.TCPListener)}
}

// accept waits for the daemon's next connection.
func (f *fakeTNC) accept() {
	f.t.Helper()
	_ = f.listener.SetDeadline(time.Now().Add(patience))
	conn, err := f.listener.Accept()
	if err != nil {
		f.t.Fatal(err)
	}
	f.t.Cleanup(func() { conn.Close() })
	f.conn = conn
}

func (f *fakeTNC) send(frames ...kiss.Frame) {
	f.t.Helper()
	if f.conn == nil {
		f.accept()
	}
	if _, err := io.WriteString(f.conn, encode(frames...)); err != nil {
		f.t.Fatal(err)
	}
}

// A fakeServer stores every submission that its fault, if any, lets through.
type fakeServer struct {
	t      testing.TB
	url    string
	server *httptest.Server

	mu       sync.Mutex
	fault    func(http.ResponseWriter, *http.Request) (handled bool)
	requests int
	stored   []url.Values
}

func newServer(t testing.TB) *fakeServer {
	s := &fakeServer{t: t}
	s.server = httptest.NewServer(s)
	s.url = s.server.URL + "/sids"
	t.Cleanup(s.down)
	return s
}

// down refuses connections until up is called.
func (s *fakeServer) down() {
	s.server.CloseClientConnections()
	s.server.Close()
}

func (s *fakeServer) up() {
	s.server = &httptest.Server{Listener: listen(s.t, s.server.Listener.Addr().String()), Config: &http.Server{Handler: s}}
	s.server.Start()
}

func (s *fakeServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.ParseForm() != nil {
		w.WriteHeader(http.StatusInternalServerError)
		return
	}
	s.mu.Lock()
	fault := s.fault
	s.requests++
	s.mu.Unlock()
	if fault != nil && fault(w, r) {
		return
	}
	s.mu.Lock()
	s.stored = append(s.stored, r.Form)
	s.mu.Unlock()
	_, _ = io.WriteString(w, "OK")
}

func (s *fakeServer) setFault(fault func(http.ResponseWriter, *http.Request) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fault = fault
}

// answer is a fault that gives every request the same answer.
func answer(status int, body string, header ...string) func(http.ResponseWriter, *http.Request) bool {
	return func(w http.ResponseWriter, _ *http.Request) bool {
		for i := 0; i < len(header); i += 2 {
			w.Header().Set(header[i], header[i+1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
		return true
	}
}

func (s *fakeServer) asked() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.requests
}

func (s *fakeServer) holds() []url.Values {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.stored)
}

func (s *fakeServer) await(count int) []url.Values {
	s.t.Helper()
	eventually(s.t, fmt.Sprintf("%d frames at the server", count), func() bool { return len(s.holds()) >= count })
	return s.holds()
}

// expect waits for the frames, and checks that the server holds each once, with
// its time if it has one, and nothing else.
func (s *fakeServer) expect(frames ...kiss.Frame) {
	s.t.Helper()
	held := s.await(len(frames))
	times := map[string]string{}
	for _, form := range held {
		times[form.Get("frame")] = form.Get("timestamp")
	}
	for _, frame := range frames {
		got, ok := times[hexOf(frame)]
		if !ok || !frame.Time.IsZero() && got != frame.Time.UTC().Format("2006-01-02T15:04:05.000Z") {
			s.t.Fatalf("frame %q of %v: arrived %v, with the time %q", frame.Data, frame.Time, ok, got)
		}
	}
	if len(held) != len(frames) {
		s.t.Fatalf("the server holds %d frames, want %d", len(held), len(frames))
	}
}
