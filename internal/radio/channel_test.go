package radio

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/support/network"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/sgp4"
)

const modemAddress, rigAddress = "127.0.0.1:1", "127.0.0.1:2"

// A bench is a TNC with a modem that is always there, a rig and a command.
type bench struct {
	*TNC
	orbit track.Orbit
	stamp time.Duration // the age that the modem gives a frame; 0 for no timestamp

	mu                                   sync.Mutex
	dial                                 string
	gone, stuck, unread, refuses, broken bool
}

func (b *bench) DialContext(_ context.Context, _, address string) (net.Conn, error) {
	theirs, ours := net.Pipe()
	go func() {
		defer ours.Close()
		for lines := bufio.NewScanner(ours); address == rigAddress && lines.Scan(); {
			fmt.Fprint(ours, b.answer(lines.Text()))
		}
		_, _ = ours.Read(make([]byte, 1))
	}()
	return theirs, nil
}

func (b *bench) answer(line string) string {
	b.mu.Lock()
	defer b.mu.Unlock()
	frequency, sets := strings.CutPrefix(line, "+F ")
	switch {
	case b.gone:
		return ""
	case line == `\chk_vfo`:
		return "0\n"
	case line == "+f" && b.unread, sets && b.refuses:
		return "command:\nRPRT -11\n"
	case sets && !b.stuck:
		b.dial = frequency
	}
	return "command:\nFrequency: " + b.dial + "\nPTT: 0\nRPRT 0\n"
}

func (b *bench) command(args []string) *process.Command {
	return &process.Command{Args: args, Simulate: func(ctx context.Context, _ []string) error {
		b.mu.Lock()
		broken := b.broken
		b.mu.Unlock()
		if !broken {
			<-ctx.Done()
		}
		return errors.New("stopped")
	}}
}

// want uses one frequency for all satellites.
func (b *bench) want(norad int) {
	now := time.Now()
	b.Want([]Channel{{NORAD: norad, Orbit: b.orbit, Downlink: 437e6, Start: now, End: now.Add(time.Hour)}})
}

func TestWhatARadioVouchesFor(t *testing.T) {
	const moment, while = 200 * time.Millisecond, 20 * time.Second
	type step struct {
		do    func(*bench)
		after time.Duration
		want  intake.Lapse
	}
	first := step{func(b *bench) { b.want(1) }, while, ""}
	nothing, release := func(*bench) {}, func(b *bench) { b.Release() }
	for name, steps := range map[string][]step{
		"before any pass":  {{nothing, while, intake.EarlierPass}},
		"between passes":   {first, {func(b *bench) { b.Want(nil) }, while, intake.EarlierPass}},
		"released":         {first, {release, moment, intake.EarlierPass}, {nothing, while, ""}},
		"a new plan":       {first, {first.do, moment, ""}},
		"the next pass":    {first, {func(b *bench) { b.want(2) }, 4 * time.Second, intake.EarlierPass}, {nothing, while, ""}},
		"an older modem":   {{first.do, 4 * time.Second, intake.EarlierPass}, {nothing, while, ""}},
		"an old timestamp": {first, {func(b *bench) { b.stamp = while }, while, intake.EarlierPass}},
		"a mute rig": {
			first, {func(b *bench) { b.gone = true }, 3 * time.Second, intake.RigAway},
			{func(b *bench) { b.gone = false }, while, ""},
		},
		"a rig elsewhere": {
			first, {func(b *bench) { b.stuck, b.dial = true, "437100000" }, time.Second, intake.RigAway},
			{func(b *bench) { b.dial = "437000000" }, 500 * time.Millisecond, intake.EarlierPass}, {nothing, while, ""},
		},
		"a rig that cannot be read": {
			{nothing, while, intake.EarlierPass}, first,
			{func(b *bench) { b.refuses = true }, while, intake.RigAway},
		},
		"a rig that stops reading": {first, {func(b *bench) { b.unread = true }, time.Second, intake.RigAway}},
		"a failing command": {
			{func(b *bench) { b.broken = true; b.want(1) }, while, intake.CommandFailed},
			{func(b *bench) { b.broken = false }, 2 * while, ""},
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				orbit, err := sgp4.New(sgp4.Elements{Epoch: time.Now(), MeanMotion: 15, Eccentricity: 0.001, Inclination: 98})
				if err != nil {
					t.Fatal(err)
				}
				var got intake.Lapse
				b := &bench{orbit: orbit, dial: "437000000", unread: name == "a rig that cannot be read"}
				follow := &config.Follow{Tune: true, Command: []string{"modem"}}
				b.TNC = NewTNC(config.Source{TCP: modemAddress, Rigctld: rigAddress, Follow: follow}, Host{
					Hear: func(o *intake.Observation, _ time.Time) { got = o.Unconfirmed },
					Now:  time.Now, Command: b.command, Log: zap.NewNop(),
				})
				defer wait.Background(network.Simulated(t.Context(), b), func(ctx context.Context) { _ = b.Run(ctx) })()
				time.Sleep(time.Second + moment) // off the beat
				for i, step := range steps {
					b.mu.Lock()
					step.do(b)
					b.mu.Unlock()
					time.Sleep(step.after)
					frame := kiss.Frame{Data: []byte("frame")}
					if b.stamp != 0 {
						frame.Time = time.Now().Add(-b.stamp)
					}
					if b.Frame(frame, time.Now()); got != step.want {
						t.Errorf("step %d: got %q, want %q", i, got, step.want)
					}
				}
			})
		})
	}
}
