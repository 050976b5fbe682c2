package radio_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"net"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// A quirk is one way in which real equipment differs from Hamlib's dummies.
type quirk string

const (
	// How the server talks.
	plain     quirk = "plain"      // refuses the extended commands, as Gqrx does
	splits    quirk = "splits"     // takes "+f" for two commands, as SDR++ does
	terse     quirk = "terse"      // says nothing to what it does not know, as a flowgraph does
	unasked   quirk = "unasked"    // is terse, and knows no reading either
	oneClient quirk = "one client" // leaves the next unanswered
	needsVFO  quirk = "needs a VFO"
	slow      quirk = "slow"      // 5 s for each answer
	verySlow  quirk = "very slow" // 12 s
	swapped   quirk = "swapped"   // is the other device's server

	// What the device says.
	writeOnly quirk = "write-only" // "not available"
	mute      quirk = "mute"       // obeys, and each reading times out
	readsZero quirk = "reads 0 until set"
	bearing   quirk = "reads 0 to 360"
	flickers  quirk = "flickers"

	// What it does.
	deaf      quirk = "says yes and does nothing"
	noTilt    quirk = "jammed in elevation"
	startsUp  quirk = "misses its first 20 s"
	coarse    quirk = "coarse"
	shortest  quirk = "takes the shortest way"
	inTurn    quirk = "turns one axis after the other"
	southZero quirk = "south_zero"
	noStop    quirk = "has no stop"
	off       quirk = "switched off"

	// What happens to it in the first half of the story.
	late      quirk = "started late"
	offAWhile quirk = "off for a while"
	drops     quirk = "drops its link"
	hangs     quirk = "hangs for a while"
	swallows  quirk = "swallows a question"
	knocked   quirk = "moved by hand"
	transmits quirk = "transmits for a while"
)

const turnSpeed = 6.0 // degrees a second, on both axes

// A standIn is a rigctld or a rotctld with its device, in simulated time.
type standIn struct {
	t       *testing.T
	isRig   bool
	quirks  map[quirk]bool
	limits  [2]float64 // of the azimuth, as orders count it
	began   time.Time
	line    chan struct{} // taken while the device is asked
	serving chan struct{} // taken while a client is served, if there can be only one
	tasks   sync.WaitGroup

	mu                 sync.Mutex
	at, to             [2]float64 // hertz; or azimuth and elevation, as orders count them
	moved              time.Time
	mode               string
	wasSet, swallowed  bool
	unreachable        bool
	conns              map[net.Conn]bool
	dials              int
	open, mostOpen     int // questions
	readings, settings int
}

func newStandIn(t *testing.T, isRig bool, quirks ...quirk) *standIn {
	d := &standIn{
		t: t, isRig: isRig, quirks: map[quirk]bool{}, limits: [2]float64{-180, 540}, began: time.Now(), moved: time.Now(),
		line: make(chan struct{}, 1), serving: make(chan struct{}, 1), conns: map[net.Conn]bool{}, at: [2]float64{400, 0},
	}
	for _, q := range quirks {
		d.quirks[q] = true
	}
	switch {
	case isRig:
		d.at = [2]float64{145.8e6}
	case d.has(southZero):
		d.limits, d.at = [2]float64{-180, 180}, [2]float64{-170, 0}
	case d.has(bearing):
		d.limits, d.at = [2]float64{0, 450}, [2]float64{400, 0}
	}
	d.to = d.at
	t.Cleanup(d.tasks.Wait)
	return d
}

func (d *standIn) has(quirks ...quirk) bool {
	for _, q := range quirks {
		if d.quirks[q] {
			return true
		}
	}
	return false
}

// during reports whether a quirk holds now, which it does between two times in seconds.
func (d *standIn) during(q quirk, from, to float64) bool {
	now := time.Since(d.began).Seconds()
	return d.has(q) && now >= from && now < to
}

func (d *standIn) locked(do func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	reach := turnSpeed * time.Since(d.moved).Seconds()
	for axis := range d.at {
		d.at[axis] = min(max(d.to[axis], d.at[axis]-reach), d.at[axis]+reach)
		if d.has(inTurn) && d.at[axis] != d.to[axis] {
			break
		}
	}
	d.moved = time.Now()
	do()
}

// cut drops all clients.
func (d *standIn) cut(unreachable bool) {
	d.locked(func() {
		d.unreachable = unreachable
		for conn := range d.conns {
			_ = conn.Close()
		}
	})
}

// DialContext implements network.Dialer.
func (d *standIn) DialContext(context.Context, string, string) (conn net.Conn, err error) {
	d.locked(func() {
		if d.unreachable || d.during(late, 0, 40) {
			err = &net.OpError{Op: "dial", Err: syscall.ECONNREFUSED}
			return
		}
		var ours net.Conn
		conn, ours = net.Pipe()
		d.conns[ours], d.dials = true, d.dials+1
		questions := make(chan string, 1000) // as a socket's buffer, which outlasts its client
		d.tasks.Go(func() {
			defer close(questions)
			for lines := bufio.NewScanner(ours); lines.Scan(); {
				d.locked(func() { d.open, d.mostOpen = d.open+1, max(d.mostOpen, d.open+1) })
				questions <- lines.Text()
			}
		})
		d.tasks.Go(func() { d.serve(ours, questions) })
	})
	return conn, err
}

// These are all that may be sent. None keys a transmitter, or turns a rotator without end.
var allowed = map[bool]*regexp.Regexp{
	true:  regexp.MustCompile(`^(\\chk_vfo|\+?([ft]( currVFO)?|F( currVFO)? \d+|M( currVFO)? FM 0))$`),
	false: regexp.MustCompile(`^\+?(p|S|P -?\d+\.\d\d \d+\.\d\d)$`),
}

func (d *standIn) serve(conn net.Conn, questions <-chan string) {
	defer d.locked(func() { delete(d.conns, conn) })
	if d.has(oneClient) {
		d.serving <- struct{}{}
		defer func() { <-d.serving }()
	}
	for question := range questions {
		if !allowed[d.isRig].MatchString(question) {
			d.t.Errorf("it was sent %q", question)
		}
		d.line <- struct{}{}
		for d.during(hangs, 60, 200) {
			time.Sleep(time.Second)
		}
		var answer string
		var delay time.Duration
		d.locked(func() { answer, delay = d.answer(question) })
		time.Sleep(delay)
		<-d.line
		d.locked(func() { d.open-- })
		if answer != "" {
			_, _ = io.WriteString(conn, answer)
		}
	}
}

var echoes = map[string]string{"f": "get_freq", "t": "get_ptt", "p": "get_pos"}

func (d *standIn) answer(question string) (answer string, delay time.Duration) {
	question, extended := strings.CutPrefix(question, "+")
	question, hasVFO := strings.Replace(question, " currVFO", "", 1), strings.Contains(question, " currVFO")
	words, silent := strings.Fields(question), d.has(terse, unasked)
	letter := words[0]
	switch {
	case d.has(swapped) && !d.isRig && !extended: // A rigctld takes the next word for the name of a parameter.
		return "get_parm: " + letter + "\nRPRT -1\n", 0
	case d.has(swapped), silent && (extended || !strings.ContainsAny(letter, "fFpPS")), d.has(unasked) && echoes[letter] != "":
		return "", 0
	case d.during(swallows, 50, 1e9) && !d.swallowed:
		d.swallowed = true
		return "", 0
	case letter == `\chk_vfo` && d.has(splits):
		return "CHKVFO 0\n", 0
	case letter == `\chk_vfo` && d.has(needsVFO):
		return "1\n", 0
	case letter == `\chk_vfo`:
		return "0\n", 0
	case hasVFO != (d.has(needsVFO) && d.isRig):
		if letter != "f" && time.Since(d.began) > storyLength/2 { // It was hung, and could not say.
			d.t.Errorf("%q has the wrong form", question)
		}
		return "", 0
	case extended && d.has(plain):
		return "RPRT 1\n", 0
	}
	fields, code := d.do(letter, words[1:])
	switch {
	case d.has(verySlow):
		delay = 12 * time.Second
	case d.has(slow):
		delay = 5 * time.Second
	case code == -5:
		delay = 1800 * time.Millisecond
	}
	if extended && !d.has(splits) {
		echo := echoes[letter]
		if echo == "" {
			echo = "set"
		}
		return fmt.Sprintf("%s:\n%sRPRT %d\n", echo, fields, code), delay
	}
	if answer = regexp.MustCompile(`\w+: `).ReplaceAllString(fields, ""); answer == "" {
		answer = fmt.Sprintf("RPRT %d\n", code)
	} else if silent && d.isRig {
		answer = "f: " + answer
	}
	if extended {
		answer = "RPRT 1\n" + answer
	}
	return answer, delay
}

func (d *standIn) do(letter string, args []string) (fields string, code int) {
	if letter == "f" || letter == "p" {
		d.readings++
	}
	var to [2]float64
	for i, arg := range args {
		to[i], _ = strconv.ParseFloat(arg, 64)
	}
	if letter == "P" && (to[0] < d.limits[0] || to[0] > d.limits[1] || to[1] > 90) {
		d.t.Errorf("the order %v leaves the limits", to)
	}
	isOff := d.has(off) || d.during(offAWhile, 30, 150)
	transmitting := d.during(transmits, 210, 240)
	switch {
	case isOff && d.isRig && !d.has(plain, splits, terse, unasked): // as Hamlib 4.5 has it
	case (isOff || d.has(mute)) && echoes[letter] != "":
		return "", -5
	case isOff:
	case d.has(writeOnly) && echoes[letter] != "", letter == "S" && d.has(noStop):
		return "", -11
	case letter == "f" && d.has(readsZero) && !d.wasSet:
		return "Frequency: 0\n", 0
	case letter == "f":
		return fmt.Sprintf("Frequency: %.0f\n", d.at[0]), 0
	case letter == "t":
		return fmt.Sprintf("PTT: %d\n", map[bool]int{true: 1}[transmitting]), 0
	case letter == "p":
		azimuth := d.at[0]
		if d.has(flickers) {
			azimuth += float64(d.readings%2) * 3
		}
		if d.has(bearing, southZero) {
			azimuth = math.Mod(azimuth+360, 360)
		}
		return fmt.Sprintf("Azimuth: %.2f\nElevation: %.2f\n", azimuth, d.at[1]), 0
	case letter == "S":
		d.to = d.at
	default:
		// The PTT may have been read just before it went on.
		if d.isRig && d.during(transmits, 223, 240) && !d.has(mute, writeOnly, terse, unasked) {
			d.t.Error("it was tuned while it transmitted")
		}
		d.settings, d.wasSet = d.settings+1, true
		if !d.has(deaf) && !d.during(startsUp, 0, 20) {
			d.obey(letter, args, to)
		}
	}
	return "", 0
}

func (d *standIn) obey(letter string, args []string, to [2]float64) {
	switch letter {
	case "M":
		d.mode = args[0]
	case "F":
		if d.has(coarse) {
			to[0] = math.Floor(to[0]/5000) * 5000
		}
		d.at, d.to = to, to
	case "P":
		if d.has(southZero) && to[0] >= 180 {
			to[0] -= 360
		}
		if d.has(shortest) {
			to[0] = d.at[0] + math.Remainder(to[0]-d.at[0], 360)
		}
		if d.has(coarse) && math.Abs(to[0]-d.at[0]) < 6 {
			to[0] = d.at[0]
		}
		if d.has(noTilt) {
			to[1] = d.at[1]
		}
		d.to = to
	}
}
