package simulation

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/track"
)

// hamlib speaks the extended dialect. It calls answer with w.mu held.
func (w *World) hamlib(answer func(words []string) string) service {
	return func(conn net.Conn) {
		for lines := bufio.NewScanner(conn); lines.Scan(); {
			text := "0\n" // to \chk_vfo
			if command, extended := strings.CutPrefix(lines.Text(), "+"); extended {
				w.locked(func() { text = command + ":\n" + answer(strings.Fields(command)) })
			}
			_, _ = io.WriteString(conn, text)
		}
	}
}

const done, notAvailable = "RPRT 0\n", "RPRT -11\n"

func (w *World) answerAsRig(words []string) string {
	switch words[0] {
	case "f":
		if w.faults.RigUnread {
			return notAvailable
		}
		return "Frequency: " + strconv.FormatInt(int64(w.dial), 10) + "\n" + done
	case "t":
		return "PTT: 0\n" + done
	case "F":
		if w.faults.RigStuckOn == 0 {
			w.dial = track.Hertz(w.number(words[1]))
		}
	case "M":
	default:
		w.t.Errorf("the rig was told %q", words)
	}
	return done
}

// An antenna is a rotator that is on its way.
type antenna struct {
	at, to rotator.Position
	when   time.Time
	balked time.Time // since when it has been jammed with somewhere to go
}

var mechanics = rotator.Mechanics{Speed: rotator.Position{Azimuth: 6, Elevation: 2.7}}

func (w *World) answerAsRotator(words []string) string {
	a := &w.antenna
	if !w.faults.RotatorJammed {
		a.at = mechanics.Toward(a.at, a.to, time.Since(a.when).Seconds())
		a.balked = time.Time{}
	} else if a.balked.IsZero() && a.at != a.to {
		a.balked = time.Now()
	}
	a.when = time.Now()
	switch words[0] {
	case "p":
		return fmt.Sprintf("Azimuth: %.2f\nElevation: %.2f\n%s", a.at.Azimuth, a.at.Elevation, done)
	case "P":
		a.to = rotator.Position{Azimuth: track.Degrees(w.number(words[1])), Elevation: track.Degrees(w.number(words[2]))}
	case "S":
		a.to = a.at
	default:
		w.t.Errorf("the rotator was told %q", words)
	}
	return done
}

func (w *World) number(text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		w.t.Error(err)
	}
	return value
}
