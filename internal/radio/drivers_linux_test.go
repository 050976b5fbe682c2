package radio_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"
	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/radio/linklog"
	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/radio/rig"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/hamlib"
)

// A controller is what is at the other end of a real driver's serial line.
type controller struct {
	mu    sync.Mutex
	heard strings.Builder
}

func (c *controller) Write(data []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.heard.Write(data)
}

func (c *controller) String() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.heard.String()
}

// A play takes what the driver sends, answers it, and notes what is worth a test's looking for.
type play func(line io.ReadWriter, notes io.Writer)

func onlyListens(line io.ReadWriter, notes io.Writer) { _, _ = io.Copy(notes, line) }

func jammedGS232(line io.ReadWriter, notes io.Writer) {
	for commands := bufio.NewReader(line); ; {
		command, err := commands.ReadString('\r')
		if fmt.Fprint(notes, command); err != nil {
			return
		}
		if strings.Contains(command, "C2") {
			fmt.Fprint(line, "AZ=090  EL=030\r\n")
		}
	}
}

// woundUpSPID starts at 400°, and goes to each azimuth at once, by the shortest way.
func woundUpSPID(line io.ReadWriter, notes io.Writer) {
	const set, length = 0x2f, 13
	for azimuth, command := 400.0, make([]byte, length); ; {
		if _, err := io.ReadFull(line, command); err != nil {
			return
		}
		if command[11] == set {
			pulses, _ := strconv.ParseFloat(string(command[1:5]), 64)
			azimuth += math.Remainder(pulses-360-azimuth, 360)
			fmt.Fprintf(notes, "%.0f;", azimuth)
			continue
		}
		n := int(azimuth + 360)
		_, _ = line.Write([]byte{'W', byte(n / 100), byte(n / 10 % 10), byte(n % 10), 0, 1, 3, 9, 0, 0, 1, ' '})
	}
}

func startDriver(t *testing.T, program string, model int, behind play) (address string, c *controller) {
	program = testenv.Program(t, program)
	line, serial, err := pty.Open()
	if err != nil {
		testenv.Lacks(t, "a pty: %v", err)
	}
	port, err := process.FreePort()
	if err != nil {
		t.Fatal(err)
	}
	server := exec.CommandContext(t.Context(), program, "-m", fmt.Sprint(model), "-r", serial.Name(), "-T", "127.0.0.1", "-t", port)
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	c = &controller{}
	go behind(line, c)
	t.Cleanup(func() { _, _, _ = server.Wait(), serial.Close(), line.Close() })
	return "127.0.0.1:" + port, c
}

func await(t *testing.T, holds func() bool, state func() any) {
	t.Helper()
	for began := time.Now(); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Since(began) > 2*time.Minute {
			t.Fatalf("%+v", state())
		}
	}
}

func TestHamlibsOwnRotatorDrivers(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	for name, c := range map[string]struct {
		model         int
		behind        play
		ordered, says string
		stop          string
	}{
		"Easycomm I":       {201, onlyListens, "AZ180.0 EL30.0", "<nil>", "SA SE"},
		"mute Easycomm II": {202, onlyListens, "AZ180.0 EL30.0", "never answers", "SA SE"},
		"jammed GS-232B":   {603, jammedGS232, "W180 030", "azimuth stayed at 90°", "S\r"},
		"Rot2Prog":         {901, woundUpSPID, "250;180;", "<nil>", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			address, controller := startDriver(t, "rotctld", c.model, c.behind)
			r := rotator.New(address)
			mechanics := rotator.Mechanics{
				Max: rotator.Position{Azimuth: 450, Elevation: 90}, Speed: rotator.Position{Azimuth: 60, Elevation: 60},
			}
			r.Steer(&mechanics, func() (rotator.Position, bool) { return rotator.Position{Azimuth: 180, Elevation: 30}, true })
			stop := wait.Background(t.Context(), func(ctx context.Context) { r.Run(ctx, linklog.New(zap.NewNop(), "", "", "")) })
			defer stop()
			state := func() any { return fmt.Sprintf("%+v after %q", r.State(), controller) }
			await(t, func() bool {
				return strings.Contains(controller.String(), c.ordered) && strings.Contains(fmt.Sprint(r.State().Err), c.says)
			}, state)
			stop()
			await(t, func() bool { return strings.Contains(controller.String(), c.stop) }, state)
		})
	}
}

func TestHamlibsDriverForTheFT736R(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	address, controller := startDriver(t, "rigctld", 1010, onlyListens)
	r, dial := rig.New(address), track.Hertz(437_123_450)
	defer wait.Background(t.Context(), func(ctx context.Context) {
		r.Run(ctx, func() (hamlib.Tuning, bool) { return hamlib.Tuning{Frequency: dial}, true }, linklog.New(zap.NewNop(), "", "", ""))
	})()
	await(t, func() bool {
		state := r.State()
		return strings.Contains(controller.String(), "\x43\x71\x23\x45") && state.Near(time.Now()) == dial && state.Err == nil
	}, func() any { return fmt.Sprintf("%+v after %x", r.State(), controller) })
}
