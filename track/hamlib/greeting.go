package hamlib

import (
	"strings"
	"time"
)

const (
	// settleTime is how long the rest of an answer may take to arrive.
	settleTime = 300 * time.Millisecond
	// blindAfter is longer than the slowest server takes. One that is silent for so long may take only settings.
	blindAfter = 20 * time.Second
)

// A greeting finds out a server's manners. Silence may mean that the server is slow, is busy with another
// client, or does not know the command. So each form of the reading is sent once, when the one before
// is overdue, and all that comes back decides.
type greeting struct {
	*session
	reading  string    // its letter
	open     int       // questions that have had no timely answer
	since    time.Time // when the first of them was sent
	latest   time.Time // and the last
	vfoOpen  bool      // one of them is \chk_vfo
	ordered  bool      // the last of them is a setting
	vfoReply string
}

// greet takes the letter of the device's reading. If no reading is answered, it asks order for a setting
// to try, which is "" while none is wanted.
func (s *session) greet(reading string, order func() string) error {
	g := greeting{session: s, reading: reading}
	s.answered = map[string]bool{}
	if reading == "f" { // Under --vfo, a command gets no answer until a VFO's name follows.
		var err error
		if g.vfoReply, err = g.try(`\chk_vfo`); err != nil {
			return err
		}
		if g.vfoOpen = g.vfoReply == ""; !g.vfoOpen {
			s.vfo = vfoFor(g.vfoReply)
		}
	}
	line, err := g.try(s.spell(extended, reading))
	timely := g.open == 0
	if line == "" && err == nil {
		line, err = g.try(s.spell(plain, reading))
	}
	for line == "" && err == nil {
		line, err = g.keepWaiting(order)
	}
	switch {
	case err != nil:
		return err
	case !timely:
		return g.sortOut(line)
	case !isPlain(line):
		s.dialect, s.held = extended, line
		return nil
	}
	// Gqrx refuses "+f" once. It drops a client for the next, so it must not be called on again and again.
	// SDR++ takes "+f" for two commands, and spells its answer to \chk_vfo out.
	more, err := s.drain()
	s.dialect, s.exclusive = plain, more > 0 || strings.HasPrefix(g.vfoReply, "CHKVFO")
	return err
}

// vfoFor takes the answer to \chk_vfo.
func vfoFor(reply string) string {
	if reply == "1" || reply == "CHKVFO 1" || reply == "ChkVFO: 1" {
		return " currVFO"
	}
	return ""
}

// isPlain tells a line from one that starts an extended answer, which repeats the command even if that fails.
func isPlain(line string) bool {
	_, bare := number(plainValue(line))
	return bare || strings.HasPrefix(line, "RPRT") || strings.HasPrefix(line, "CHKVFO")
}

// try sends a line, and returns the next that comes in time, or "".
func (g *greeting) try(command string) (string, error) {
	if err := g.send(command); err != nil {
		return "", err
	}
	if g.latest = time.Now(); g.open == 0 {
		g.since = g.latest
	}
	line, err := g.within(g.patience())
	if line == "" || g.open > 0 {
		g.open++
	}
	if line == "" && err == nil && g.open == 1 {
		g.overdue(g.patience())
	}
	return line, err
}

func (g *greeting) keepWaiting(order func() string) (string, error) {
	silence := time.Since(g.since)
	if silence > blindAfter+g.limit {
		return "", lateness(timeout)
	}
	if silence >= blindAfter && !g.ordered {
		if setting := order(); setting != "" {
			g.ordered = true
			return g.try(g.spell(plain, setting))
		}
	}
	return g.within(timeout)
}

// sortOut takes the first line that came late, and reads on until the dialect is clear.
func (g *greeting) sortOut(line string) (err error) {
	first, took := time.Now(), min(time.Since(g.since), slowest)
	if g.vfoOpen && vfoFor(line) != g.vfo { // The readings had the wrong form, and the server has lost its place.
		g.vfo, g.delay = vfoFor(line), took
		return lateness(timeout)
	}
	g.delay = max(g.delay, min(time.Since(g.latest), slowest))
	quiet := took*5/4 + settleTime // The next answer may take as long as this one did.
	if g.ordered && line == "RPRT 0" {
		quiet = settleTime
	}
	count := 0
	for line != "" {
		switch count++; {
		case !isPlain(line):
			g.dialect, g.held, g.stray, g.delay = extended, line, true, took
			return nil
		case count > maxLines:
			return errEndless
		case count >= 3 && time.Since(first) < settleTime: // It is quick, now that its other client has gone.
			quiet = settleTime
		}
		began := time.Now()
		if line, err = g.within(quiet); err != nil {
			return err
		} else if line != "" {
			g.delay = max(g.delay, time.Since(began))
		}
	}
	if !g.ordered || count > 1 {
		g.answered[g.reading] = true
	}
	// Gqrx has a line for each question, and a rotator one more. SDR++ has more still, and a flowgraph fewer.
	if g.reading == "p" {
		count--
	}
	g.dialect, g.terse, g.exclusive = plain, count < g.open, count != g.open
	return nil
}

// drain discards what else arrives, which would make each later answer be read one late. It counts the lines.
func (s *session) drain() (int, error) {
	for count := range maxLines {
		if line, err := s.within(settleTime); line == "" {
			return count, err
		}
	}
	return 0, errEndless
}
