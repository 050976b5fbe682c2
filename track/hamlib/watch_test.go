package hamlib

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/track"
)

func TestCommandsWorkInEveryDialect(t *testing.T) {
	testenv.Slow(t)
	for name, answers := range map[string]map[string]string{
		"rigctld": {"+f": "get_freq:\nFrequency: 7\nRPRT 0\n", "+F 8": "set_freq: 8\nRPRT 0\n", "+p": "get_pos:\nA: 1\nE: 2\nRPRT 0\n"},
		"refuses": {"+f": "RPRT 1\n", "f": "7\n", "F 8": "RPRT 0\n", "p": "1\n2\n"},
		"splits":  {"+f": "RPRT 1\n6\n", "f": "7\n", "F 8": "RPRT 0\n", "p": "1\n2\n"},
	} {
		var s session
		answers[`\chk_vfo`] = "0\n"
		hangUp, err := s.dial(t.Context(), script(t, answers))
		if err != nil {
			t.Fatal(err)
		}
		if err := s.greet("f", nil); err != nil {
			t.Fatal(err)
		}
		frequency, readErr := s.ask("f", "Frequency")
		_, setErr := s.ask("F 8")
		direction, pairErr := s.ask("p", "A", "E")
		got, err := slices.Concat(frequency, direction), errors.Join(readErr, setErr, pairErr)
		if !slices.Equal(got, []float64{7, 1, 2}) || err != nil {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
		hangUp()
	}
}

func TestAPlainReceiverThatDropsUsIsLeftAlone(t *testing.T) {
	testenv.Slow(t)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		for lines := bufio.NewScanner(conn); lines.Scan() && lines.Text() != "f"; {
			_, _ = io.WriteString(conn, "RPRT 1\n")
		}
		_, _ = io.WriteString(conn, "436401234\n")
	}()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var read track.Hertz
	WatchRig(ctx, listener.Addr().String(), func(hertz track.Hertz, failure error) {
		if read, err = max(read, hertz), failure; err != nil {
			cancel()
		}
	})
	if read != 436401234 || !errors.Is(err, ErrDisplaced) {
		t.Errorf("got %d, and then %v", read, err)
	}
}

func TestWaitsAfterLostSessions(t *testing.T) {
	var r retries
	for i, step := range []struct {
		err          error
		dialect      dialect
		lasted, want time.Duration
	}{
		{errClosed, extended, time.Second, retryInterval},
		{errClosed, undecided, 0, retryInterval},
		{errClosed, undecided, 0, 5 * time.Minute},
		{errEndless, plain, 0, retryInterval},
		{errClosed, plain, time.Minute, 5 * time.Minute},
		{errClosed, plain, time.Minute, 10 * time.Minute},
		{errClosed, plain, time.Minute, 20 * time.Minute},
		{errClosed, plain, time.Minute, 40 * time.Minute},
		{errClosed, plain, time.Minute, time.Hour},
		{errClosed, plain, 2 * time.Hour, 5 * time.Minute},
	} {
		if got, err := r.after(step.err, step.dialect, step.lasted); got != step.want || errors.Is(err, ErrDisplaced) != (got > retryInterval) {
			t.Errorf("step %d: got %v, %v; want %v", i, got, err, step.want)
		}
	}
}
