package hamlib

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	// Each reading can cost a round trip on a serial line that the tracking
	// program needs too.
	pollInterval  = 500 * time.Millisecond
	retryInterval = 2 * time.Second
	timeout       = 2 * time.Second
	maxLines      = 16
)

type session struct {
	conn    net.Conn
	lines   *bufio.Scanner
	command string
}

func watch(ctx context.Context, address string, fail func(error), poll func(*session) error) {
	for {
		err := converse(ctx, address, poll)
		if ctx.Err() != nil {
			return
		}
		fail(err)
		if wait.For(ctx, retryInterval) != nil {
			return
		}
	}
}

// converse ends at the first error, since a late answer would be taken for the
// next one.
func converse(ctx context.Context, address string, poll func(*session) error) error {
	conn, err := (&net.Dialer{Timeout: timeout}).DialContext(ctx, "tcp", address)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	s := &session{conn: conn, lines: bufio.NewScanner(conn)}
	for {
		if err := cmp.Or(conn.SetDeadline(time.Now().Add(timeout)), poll(s)); err != nil {
			return err
		}
		if err := wait.For(ctx, pollInterval); err != nil {
			return err
		}
	}
}

// askLine sends a command, and returns the first line of its answer.
func (s *session) askLine(command string) (string, error) {
	if _, err := io.WriteString(s.conn, command+"\n"); err != nil {
		return "", err
	}
	return nextLine(s.lines)
}

func (s *session) ask(command string, names ...string) ([]float64, error) {
	if _, err := io.WriteString(s.conn, command+"\n"); err != nil {
		return nil, err
	}
	return readAnswer(s.lines, names)
}

func nextLine(lines *bufio.Scanner) (string, error) {
	if !lines.Scan() {
		return "", cmp.Or(lines.Err(), errors.New("it closed the connection"))
	}
	return strings.TrimSpace(lines.Text()), nil
}

// readAnswer returns the numbers with the given names, which must all be there.
func readAnswer(lines *bufio.Scanner, names []string) ([]float64, error) {
	fields := map[string]string{}
	for range maxLines {
		line, err := nextLine(lines)
		if err != nil {
			return nil, err
		}
		code, last := strings.CutPrefix(line, "RPRT ")
		if !last {
			name, value, _ := strings.Cut(line, ":")
			fields[name] = strings.TrimSpace(value)
			continue
		}
		if code != "0" {
			return nil, fmt.Errorf("it answered with Hamlib's error %s; check that the device is switched on and connected", escape.Printable(code, 20))
		}
		values := make([]float64, len(names))
		for i, name := range names {
			// Some builds print numbers in the system's locale.
			values[i], err = strconv.ParseFloat(strings.Replace(fields[name], ",", ".", 1), 64)
			if err != nil || math.IsNaN(values[i]) || math.IsInf(values[i], 0) {
				return nil, fmt.Errorf("its answer has no %s; check that rigctld and rotctld are not swapped", name)
			}
		}
		return values, nil
	}
	return nil, errors.New("its answer does not end; check that this is Hamlib's port")
}
