package hamlib

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/track"
)

// record serves clients in turn, and returns a function that gives all that they
// have sent. Answers go by a command's first word; for "close" it hangs up.
func record(t *testing.T, answers map[string]string) (address string, sent func() string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	var all strings.Builder
	var serving sync.WaitGroup
	serving.Go(func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			for lines := bufio.NewScanner(io.TeeReader(conn, &all)); lines.Scan(); {
				command, _, _ := strings.Cut(lines.Text(), " ")
				if answers[command] == "close" {
					break
				}
				_, _ = io.WriteString(conn, answers[command])
			}
			conn.Close()
		}
	})
	return listener.Addr().String(), func() string {
		listener.Close()
		serving.Wait()
		return strings.ReplaceAll(all.String(), "\n", ";")
	}
}

func TestTuning(t *testing.T) {
	const done = "set:\nRPRT 0\n"
	rigctld := func(vfo, ptt, setFrequency string) map[string]string {
		return map[string]string{`\chk_vfo`: vfo, "+f": "get_freq:\nFrequency: 7\nRPRT 0\n", "+t": ptt, "+F": setFrequency, "+M": done}
	}
	const receiving = "get_ptt:\nPTT: 0\nRPRT 0\n"
	gqrx := func(setMode string) map[string]string {
		return map[string]string{`\chk_vfo`: "RPRT 1\n", "+f": "RPRT 1\n", "f": "7\n", "t": "RPRT 1\n", "F": "RPRT 0\n", "M": setMode}
	}
	for name, c := range map[string]struct {
		answers map[string]string
		mode    string
		sent    string
		err     error
	}{
		"rigctld":      {rigctld("0\n", receiving, done), "FM", "+f;+t;+F 437000000;+M FM 0;+f;+f;", nil},
		"with --vfo":   {rigctld("1\n", receiving, done), "", "+f currVFO;+t currVFO;+F currVFO 437000000;+f currVFO;+f currVFO;", nil},
		"no PTT":       {rigctld("0\n", "get_ptt:\nRPRT -11\n", done), "", "+f;+t;+F 437000000;+f;+f;", nil},
		"transmitting": {rigctld("0\n", "get_ptt:\nPTT: 1\nRPRT 0\n", done), "FM", "+f;+t;+t;+f;", ErrTransmitting},
		"PTT unknown":  {rigctld("0\n", "get_ptt:\nRPRT -5\n", done), "FM", "+f;+t;+t;+f;", ErrNotSet},
		"refused":      {rigctld("0\n", receiving, "set:\nRPRT -1\n"), "", "+f;+t;+F 437000000;+t;+F 437000000;+f;", ErrNotSet},
		"no mode":      {rigctld("0\n", receiving, done), "FM 0\nT", "+f;+t;+F 437000000;+f;+t;+f;", ErrNotSet},
		"Gqrx":         {gqrx("RPRT 0\n"), "USB", "+f;f;t;F 437000000;M USB 0;f;f;", nil},
		"Gqrx closing": {gqrx("close"), "USB", `+f;f;t;F 437000000;M USB 0;\chk_vfo;+f;f;t;F 437000000;M USB 0;`, errClosed},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			address, sent := record(t, c.answers)
			ctx, cancel := context.WithCancel(t.Context())
			reports := 0
			TuneRig(ctx, address, func() (Tuning, bool) { return Tuning{Frequency: 437e6, Mode: c.mode}, true }, func(hertz track.Hertz, err error) {
				if !errors.Is(err, c.err) || (hertz == 7) == errors.Is(err, errClosed) {
					t.Errorf("got %d, %v", hertz, err)
				}
				if reports++; reports == 2 {
					cancel()
				}
			})
			if got := sent(); got != `\chk_vfo;`+c.sent {
				t.Errorf("it sent %s", got)
			}
		})
	}
}

func TestOnlyAFastDriftIsFollowedBetweenReadings(t *testing.T) {
	testenv.Slow(t)
	// The first tuning is a jump, which is read back at once and followed up.
	for drift, want := range map[track.Hertz]string{10: "fFfFFfFf", 15: "fFfFFfFFf"} {
		t.Run(fmt.Sprint(drift), func(t *testing.T) {
			t.Parallel()
			address, sent := record(t, map[string]string{
				`\chk_vfo`: "0\n", "+f": "get_freq:\nFrequency: 7\nRPRT 0\n", "+t": "get_ptt:\nPTT: 0\nRPRT 0\n", "+F": "set:\nRPRT 0\n",
			})
			ctx, cancel := context.WithCancel(t.Context())
			tuning, reports := Tuning{Frequency: 437e6}, 0
			TuneRig(ctx, address, func() (Tuning, bool) { tuning.Frequency -= drift; return tuning, true }, func(track.Hertz, error) {
				if reports++; reports == 3 {
					cancel()
				}
			})
			if got := strings.Join(regexp.MustCompile(`\b[fF]\b`).FindAllString(sent(), -1), ""); got != want {
				t.Errorf("it read (f) and set (F) %s, want %s", got, want)
			}
		})
	}
}

func TestSteeringSendsEachPositionOnceAndThenStops(t *testing.T) {
	testenv.Slow(t)
	const done = "set:\nRPRT 0\n"
	address, sent := record(t, map[string]string{"+p": "get_pos:\nAzimuth: 1\nElevation: 2\nRPRT 0\n", "+P": done, "+S": done})
	ctx, cancel := context.WithCancel(t.Context())
	azimuths := []track.Degrees{400, 400, track.Degrees(math.NaN()), 0}
	SteerRotator(ctx, address, func() (_, _ track.Degrees, ok bool) { return azimuths[0], 120, azimuths[0] != 0 }, func(_, _ track.Degrees, err error) {
		if errors.Is(err, ErrNotSet) != (len(azimuths) == 2) {
			t.Errorf("for %v: %v", azimuths[0], err)
		}
		if len(azimuths) == 1 {
			cancel()
		} else {
			azimuths = azimuths[1:]
		}
	})
	if got := sent(); got != "+p;+P 400.00 120.00;+p;+p;+S;+p;" {
		t.Errorf("it sent %s", got)
	}
}
