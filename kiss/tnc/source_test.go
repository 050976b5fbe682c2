package tnc

import (
	"context"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/sidsd/sidsd/kiss"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type linkFunc func(context.Context) (io.ReadWriteCloser, error)

func (f linkFunc) Open(ctx context.Context) (io.ReadWriteCloser, error) { return f(ctx) }

// recorder is a Handler that turns each call into a line.
type recorder chan string

func (r recorder) Frame(f kiss.Frame, _ time.Time) { r <- "frame " + string(f.Data) }
func (r recorder) Damaged(err error)               { r <- err.Error() }
func (r recorder) Connected()                      { r <- "up" }
func (r recorder) Disconnected(err error)          { r <- "down: " + err.Error() }

// expect fails unless the next line, failed attempts aside, contains want.
func (r recorder) expect(t *testing.T, want string) {
	t.Helper()
	for timeout := time.After(20 * time.Second); ; {
		select {
		case got := <-r:
			if want == "up" && strings.HasPrefix(got, "down") {
				continue
			}
			if !strings.Contains(got, want) {
				t.Fatalf("got %q, want %q", got, want)
			}
			return
		case <-timeout:
			t.Fatalf("still waiting for %q", want)
		}
	}
}

// start runs a Source until stop is called or the test ends.
func start(t *testing.T, link Link) (events recorder, stop func()) {
	events = make(recorder, 100)
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		Source{Link: link}.Run(ctx, events)
	}()
	stop = func() { cancel(); <-done }
	t.Cleanup(stop)
	return events, stop
}

func send(t *testing.T, w io.Writer, text string) {
	t.Helper()
	if _, err := io.WriteString(w, text); err != nil {
		t.Error(err)
	}
}

// scripted is a connection that gives its text and ends. Write panics.
type scripted struct {
	io.Reader
	io.Writer
}

func (scripted) Close() error { return nil }

func script(text string) scripted { return scripted{Reader: strings.NewReader(text)} }

func TestBackOff(t *testing.T) {
	growing := []int64{250, 375, 562, 843, 1265, 1898, 2847, 4271, 5000, 5000}
	for name, c := range map[string]struct {
		conn func() (io.ReadWriteCloser, error)
		want []int64
	}{
		"absent":         {func() (io.ReadWriteCloser, error) { return nil, io.ErrClosedPipe }, growing},
		"closes at once": {func() (io.ReadWriteCloser, error) { return script(""), nil }, growing},
		"gives a frame":  {func() (io.ReadWriteCloser, error) { return script("\xC0\x00A\xC0"), nil }, slices.Repeat([]int64{250}, 10)},
		"silent a while": {func() (io.ReadWriteCloser, error) {
			near, far := net.Pipe()
			time.AfterFunc(time.Minute, func() { far.Close() })
			return near, nil
		}, slices.Repeat([]int64{60250}, 10)},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				var gaps []int64
				last := time.Now()
				Source{Link: linkFunc(func(context.Context) (io.ReadWriteCloser, error) {
					gaps, last = append(gaps, time.Since(last).Milliseconds()), time.Now()
					// Well past the quarter of an hour at which the
					// back-off library gives up by default.
					if len(gaps) == 1000 {
						cancel()
						return nil, ctx.Err()
					}
					return c.conn()
				})}.Run(ctx, make(recorder, 3000))
				if !slices.Equal(gaps[1:11], c.want) || gaps[999] != c.want[9] {
					t.Errorf("gaps %v and at last %v ms, want %v", gaps[1:11], gaps[999], c.want)
				}
			})
		})
	}
}

type slowHandler struct {
	recorder
	delays []time.Duration
	began  time.Time
}

func (h *slowHandler) Frame(_ kiss.Frame, read time.Time) {
	h.delays = append(h.delays, read.Sub(h.began))
	time.Sleep(time.Minute)
}

func TestReadTimeIsThatOfTheLastByte(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		go func() {
			defer far.Close()
			send(t, far, "\xC0\x00A")
			time.Sleep(time.Second)
			send(t, far, "\xC0\x00B\xC0")
		}()
		h := &slowHandler{began: time.Now()}
		_, _ = (Source{}).receive(near, h)
		if want := []time.Duration{time.Second, time.Second}; !slices.Equal(h.delays, want) {
			t.Errorf("read after %v, want %v", h.delays, want)
		}
	})
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	return listener
}

func TestTCP(t *testing.T) {
	listener := listen(t)
	events, stop := start(t, TCP{Address: listener.Addr().String()})
	accept := func() net.Conn {
		events.expect(t, "up")
		conn, err := listener.Accept()
		if err != nil {
			t.Fatal(err)
		}
		return conn
	}

	first := accept()
	send(t, first, "\xC0\x00one\xC0\x00half")
	first.Close()
	events.expect(t, "frame one")
	events.expect(t, "middle of the frame")
	events.expect(t, "the TNC closed")

	second := accept()
	defer second.Close()
	send(t, second, "\x00other half\xC0\x00two\xC0")
	events.expect(t, "frame two")

	stop()
	if written, err := io.ReadAll(second); len(written) > 0 || err != nil || len(events) > 0 {
		t.Errorf("the TNC read %q, %v; %d events at shutdown", written, err, len(events))
	}
}

func TestErrorsNameTheFix(t *testing.T) {
	gone := listen(t)
	gone.Close()
	for want, link := range map[string]Link{
		"start the modem": TCP{Address: gone.Addr().String()},
		"host:port":       TCP{Address: "127.0.0.1"},
		"such as 1200":    Serial{Device: t.TempDir(), Baud: -1},
		"plug the TNC in": Serial{Device: t.TempDir() + "/absent", Baud: 9600},
	} {
		if _, err := link.Open(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", link, err, want)
		}
	}
}
