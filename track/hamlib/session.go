package hamlib

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/network"
)

const (
	timeout  = 2 * time.Second // for each answer
	maxLines = 16
	// settleTime is how long the rest of a refusal may take to arrive.
	settleTime = 300 * time.Millisecond
)

// A dialect is the form of a server's commands and answers.
type dialect int

const (
	undecided dialect = iota
	extended
	plain
)

var errClosed = errors.New("it closed the connection")

// A refusal is the code of an answer that is an error. The session can go on.
type refusal string

func (r refusal) Error() string {
	return "it answered with Hamlib's error " + string(r) + "; check that the device is switched on and connected"
}

// notSet makes a refusal into an ErrNotSet, and passes any other error on.
func notSet(err error, what, fix string) error {
	if code, refused := errors.AsType[refusal](err); refused {
		return fmt.Errorf("%w: it refused %s with Hamlib's error %s; %s", ErrNotSet, what, string(code), fix)
	}
	return err
}

// A session is one connection to a server.
type session struct {
	conn    net.Conn
	lines   *bufio.Scanner
	dialect dialect
}

// dial connects, until ctx ends or hangUp is called.
func (s *session) dial(ctx context.Context, address string) (hangUp func(), _ error) {
	conn, err := network.Dial(&net.Dialer{Timeout: timeout})(ctx, "tcp", address)
	if err != nil {
		return nil, neterror.Plain(err)
	}
	s.conn, s.lines = conn, bufio.NewScanner(conn)
	stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
	return func() {
		stop()
		_ = conn.Close()
	}, nil
}

// ask sends a command, such as "f" or "F 145825000", in the server's dialect. It
// returns the named numbers of the answer, in the order that the server gives
// them; a command that only sets something has none. The first command finds the
// dialect and may be sent twice, so it should be one that reads.
func (s *session) ask(command string, names ...string) ([]float64, error) {
	sent := "+" + command
	if s.dialect == plain {
		sent = command
	}
	first, err := s.askLine(sent)
	if err != nil {
		return nil, err
	}
	if s.dialect == undecided {
		// An extended answer starts by repeating the command, even if that fails.
		if _, bare := number(first); bare || strings.HasPrefix(first, "RPRT") {
			s.dialect = plain
			if err := s.settle(); err != nil {
				return nil, err
			}
			return s.ask(command, names...)
		}
		s.dialect = extended
	}
	return readAnswer(s.dialect, first, s.lines, names)
}

// askLine sends a line as it is, and returns the first line of the answer.
func (s *session) askLine(line string) (string, error) {
	if err := s.conn.SetDeadline(time.Now().Add(timeout)); err != nil {
		return "", err
	}
	if _, err := io.WriteString(s.conn, line+"\n"); err != nil {
		return "", explain(err)
	}
	return nextLine(s.lines)
}

// settle discards whatever else arrives. A server that takes "+f" for two
// commands answers twice, and each later answer would then be read one late.
func (s *session) settle() error {
	if err := s.conn.SetDeadline(time.Now().Add(settleTime)); err != nil {
		return err
	}
	s.lines = bufio.NewScanner(s.conn)
	if _, err := io.Copy(io.Discard, s.conn); !errors.Is(err, os.ErrDeadlineExceeded) {
		return errClosed
	}
	return nil
}

// explain takes the failure of a read or a write; nil is the end of the stream.
func explain(err error) error {
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fmt.Errorf("no answer before the timeout of %v; "+
			"check that this is Hamlib's port, and that no other program holds it", timeout)
	case errors.Is(err, bufio.ErrTooLong):
		return errEndless
	}
	return errClosed
}

var errEndless = errors.New("its answer does not end; check that this is Hamlib's port")

func nextLine(lines *bufio.Scanner) (string, error) {
	// A line that a failure cut short is handed over too, with the error already set.
	if !lines.Scan() || lines.Err() != nil {
		return "", explain(lines.Err())
	}
	return strings.TrimSpace(lines.Text()), nil
}

// readAnswer reads on from an answer's first line, and returns the numbers with
// the given names, which must all be there. An extended answer names its values
// and ends in RPRT. A plain one is either its values, a line each, or RPRT.
func readAnswer(d dialect, line string, lines *bufio.Scanner, names []string) (_ []float64, err error) {
	fields := map[string]string{}
	for i := range maxLines {
		if code, last := strings.CutPrefix(line, "RPRT "); last && code != "0" {
			return nil, refusal(escape.Printable(code, 20))
		} else if last {
			return numbers(fields, names)
		}
		name, value, _ := strings.Cut(line, ":")
		if d == plain && i < len(names) {
			name, value = names[i], line
		}
		if fields[name] = value; d == plain && i+1 == len(names) {
			return numbers(fields, names)
		}
		if line, err = nextLine(lines); err != nil {
			return nil, err
		}
	}
	return nil, errEndless
}

func numbers(fields map[string]string, names []string) (values []float64, _ error) {
	for _, name := range names {
		value, ok := number(fields[name])
		if !ok {
			return nil, fmt.Errorf("its answer has no %s; check that rigctld and rotctld are not swapped", name)
		}
		values = append(values, value)
	}
	return values, nil
}

// number takes a decimal comma too: some builds print in the system's locale.
func number(text string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), ",", ".", 1), 64)
	return value, err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
}
