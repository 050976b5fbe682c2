package kissserver

import (
	"bytes"
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"
	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func await(t *testing.T, s *Server, is func(State) bool) {
	t.Helper()
	for began := time.Now(); !is(s.State()); time.Sleep(time.Millisecond) {
		if time.Since(began) > 10*time.Second {
			t.Fatalf("stuck at %+v", s.State())
		}
	}
}

func start(t *testing.T, address string) *Server {
	s := New(address, zap.NewNop())
	t.Cleanup(wait.Background(t.Context(), s.Run))
	await(t, s, func(state State) bool { return state.Err != nil || !strings.HasSuffix(state.Address, ":0") })
	return s
}

func connect(t *testing.T, s *Server) *net.TCPConn {
	conn, err := net.Dial("tcp", s.State().Address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(20 * time.Second))
	return conn.(*net.TCPConn)
}

func TestAReaderGetsEveryFrameBesideAClientThatNeverReads(t *testing.T) {
	s := start(t, "127.0.0.1:0")
	connect(t, s)
	reader := connect(t, s)
	_, _ = reader.Write(kiss.Append(nil, kiss.Frame{Data: []byte("to be discarded")}))
	_ = reader.CloseWrite()
	await(t, s, func(state State) bool { return state.Clients == 2 })
	for i := 0; s.State().Dropped == 0; i++ {
		frame := kiss.Frame{Port: i % 16, Data: bytes.Repeat([]byte{byte(i), 0xC0}, 1000)}
		s.Send(frame.Port, frame.Data)
		want := kiss.Append(nil, frame)
		got := make([]byte, len(want))
		if _, err := io.ReadFull(reader, got); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("frame %d: %v", i, err)
		}
	}
	if state := s.State(); state.Clients != 1 {
		t.Errorf("got %+v", state)
	}
}

func TestClientsThatHaveGoneMakeRoom(t *testing.T) {
	s := start(t, "127.0.0.1:0")
	first := connect(t, s)
	for range maxClients - 1 {
		connect(t, s)
	}
	if _, err := connect(t, s).Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Fatalf("one too many got %v", err)
	}
	first.Close()
	await(t, s, func(State) bool {
		next := connect(t, s)
		_ = next.SetDeadline(time.Now().Add(100 * time.Millisecond))
		_, err := next.Read(make([]byte, 1))
		return !errors.Is(err, io.EOF)
	})
}

func TestATakenPortIsReported(t *testing.T) {
	second := start(t, start(t, "127.0.0.1:0").State().Address)
	await(t, second, func(state State) bool { return state.Err != nil && strings.Contains(state.Err.Error(), "a free port") })
}
