package hamlib

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/network"
)

const (
	// timeout is when an answer is late, for a server that has been quick so far.
	timeout = 2 * time.Second
	// slowest is the most that a slow server's habit adds to that.
	slowest = 15 * time.Second
	// maxLines is more than any answer has.
	maxLines = 16
)

// A dialect is the form of a server's commands and answers.
type dialect int

const (
	undecided dialect = iota
	extended
	plain
)

// Manners are what the greeting has shown of a server.
type manners struct {
	dialect dialect
	vfo     string // follows the letter of each command
	// terse is set for a plain server that may say nothing at all to a command that it does not know.
	terse bool
	// exclusive is set for one that may keep other clients waiting while it has one.
	exclusive bool
}

var (
	errClosed  = errors.New("it closed the connection")
	errEndless = errors.New("its answer does not end; check that this is Hamlib's port")
)

// lateness is how long an answer has failed to come. It is an os.ErrDeadlineExceeded.
type lateness time.Duration

func (l lateness) Error() string {
	return fmt.Sprintf("no answer before the timeout of %v; check that the device is switched on, "+
		"that this is Hamlib's port, and that no other program holds it", time.Duration(l).Round(time.Second))
}

func (lateness) Unwrap() error { return os.ErrDeadlineExceeded }

// A session is one connection to a server. After the greeting it has one question open at a time, and
// waits for a late answer: the server would work through the question even if nobody listened any more.
type session struct {
	manners
	late  func(error)   // is told when an answer is overdue; may be nil
	limit time.Duration // how much longer it is then waited for

	done    <-chan struct{}
	conn    net.Conn
	lines   chan string
	readErr error // set before lines is closed

	delay    time.Duration   // that of the slowest answer of late
	busy     bool            // a question is open
	held     string          // the first line of the answer to the greeting's reading
	stray    bool            // plain answers to the greeting may come before the next extended one
	answered map[string]bool // by letter: whether a terse server answers it, if that is known
}

// dial connects. Waiting ends with ctx, and the connection with hangUp.
func (s *session) dial(ctx context.Context, address string) (hangUp func(), _ error) {
	conn, err := network.Dial(&net.Dialer{Timeout: timeout})(ctx, "tcp", address)
	if err != nil {
		return nil, neterror.Plain(err)
	}
	lines := make(chan string, maxLines)
	s.done, s.conn, s.lines, s.busy = ctx.Done(), conn, lines, false
	go func() {
		defer close(lines)
		scanner := bufio.NewScanner(conn)
		for scanner.Scan() && scanner.Err() == nil { // A line that a failure cut short is handed over too.
			if line := strings.TrimSpace(scanner.Text()); line != "" {
				lines <- line
			}
		}
		if s.readErr = errClosed; errors.Is(scanner.Err(), bufio.ErrTooLong) {
			s.readErr = errEndless
		}
	}()
	return func() {
		_ = conn.Close()
		for range lines { //nolint:revive // The reader ends once nothing holds it up.
		}
	}, nil
}

// patience is when an answer is late.
func (s *session) patience() time.Duration { return timeout + min(s.delay, slowest) }

func (s *session) send(line string) error {
	s.busy = true
	_ = s.conn.SetWriteDeadline(time.Now().Add(timeout)) // If that fails, so does the write.
	switch _, err := io.WriteString(s.conn, line+"\n"); {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return lateness(timeout)
	case err != nil:
		return errClosed
	}
	return nil
}

// within returns the next line, or "" if none comes in some time.
func (s *session) within(d time.Duration) (string, error) {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case line, open := <-s.lines:
		if !open {
			return "", s.readErr
		}
		return line, nil
	case <-timer.C:
		return "", nil
	case <-s.done:
		return "", context.Canceled
	}
}

// next returns the next line, even if it is late.
func (s *session) next() (string, error) {
	patience := s.patience()
	line, err := s.within(patience)
	if line == "" && err == nil {
		s.overdue(patience)
		if line, err = s.within(s.limit); line == "" && err == nil {
			err = lateness(patience)
		}
	}
	return line, err
}

func (s *session) overdue(patience time.Duration) {
	if s.late != nil {
		s.late(lateness(patience))
	}
}

// spell writes a command, such as "f" or "F 145825000", as a dialect has it.
func (s *session) spell(d dialect, command string) string {
	command = command[:1] + s.vfo + command[1:]
	if d != extended {
		return command
	}
	return "+" + command
}

// ask sends a command, and returns the named numbers of the answer. One that only sets something has none.
func (s *session) ask(command string, names ...string) ([]float64, error) {
	began := time.Now()
	first, err := s.firstLine(command)
	if err != nil {
		return nil, err
	}
	values, err := readAnswer(s.dialect, first, s.next, names)
	if err == nil || refused(err) {
		s.busy, s.delay = false, max(time.Since(began), s.delay*9/10)
	}
	return values, err
}

// firstLine sends a command, and waits until its answer starts.
func (s *session) firstLine(command string) (line string, err error) {
	if s.held != "" {
		line, s.held = s.held, ""
		return line, nil
	}
	letter := command[:1]
	answers, known := s.answered[letter]
	if known && !answers {
		if !strings.ContainsAny(letter, "FPS") {
			return "", ignored
		}
		s.delay = min(s.delay+s.patience(), slowest) // A setting is sent all the same, and given longer.
	}
	for range len(s.lines) { // What nobody asked for would be taken for the answer.
		<-s.lines
	}
	if err := s.send(s.spell(s.dialect, command)); err != nil {
		return "", err
	}
	if s.terse && !answers {
		line, err = s.within(s.patience())
		if s.answered[letter] = line != ""; line == "" && err == nil {
			s.busy, err = false, ignored
		}
		return line, err
	}
	line, err = s.next()
	for i := 0; s.stray && err == nil && !strings.Contains(line, ":") && i < maxLines; i++ {
		line, err = s.next()
	}
	s.stray = false
	return line, err
}
