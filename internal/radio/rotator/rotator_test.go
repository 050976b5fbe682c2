package rotator

import (
	"bufio"
	"context"
	"io"
	"net"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/radio/linklog"
	"github.com/sidsd/sidsd/internal/support/network"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
)

func newMast(azimuth, elevation track.Degrees) *Mechanics {
	return &Mechanics{Max: Position{azimuth, elevation}, Speed: Position{6, 2.7}, Tolerance: 5}
}

func TestTheStyleSuitsTheMastAndThePass(t *testing.T) {
	for _, c := range []struct {
		mast     *Mechanics
		from, to track.Degrees
		want     Style
	}{
		{newMast(450, 180), 100, 250, Plain},
		{newMast(450, 180), 300, 440, Overlapped},
		{newMast(450, 180), 60, -80, Overlapped},
		{newMast(450, 180), 120, -40, Flipped},
		{newMast(360, 180), 300, 440, Flipped},
		{newMast(360, 90), 300, 440, Unwinding},
		{newMast(360, 0), 300, 440, Unwinding},
		{newMast(360, 90), 250, 365, Plain}, // It waits at the stop for the last 5°.
	} {
		pass := Course{step: time.Second}
		for i := track.Degrees(0); i < 600; i++ {
			pass.points = append(pass.points, Position{Azimuth: c.from + (c.to-c.from)*i/600, Elevation: 30 - abs(i-300)/10})
		}
		s := c.mast.Steer(pass, func(Position) float64 { return 0 })
		if s.Style != c.want || s.Style != Unwinding && len(s.moves) > 20 {
			t.Errorf("mast %v, from %v to %v: %s in %d moves, want %s", c.mast.Max, c.from, c.to, s.Style, len(s.moves), c.want)
		}
	}
}

// A rotctld passes on each order that it gets.
type rotctld chan string

func (orders rotctld) DialContext(context.Context, string, string) (net.Conn, error) {
	theirs, ours := net.Pipe()
	go func() {
		for lines := bufio.NewScanner(ours); lines.Scan(); {
			if lines.Text() != "+p" {
				orders <- lines.Text()
			}
			_, _ = io.WriteString(ours, "command:\nAzimuth: 10\nElevation: 20\nRPRT 0\n")
		}
	}()
	return theirs, nil
}

func TestShutdownStopsOnlyARotatorThatWasSetGoing(t *testing.T) {
	for steered, want := range map[bool][]string{true: {"+P 90.00 45.00", "+S"}, false: nil} {
		synctest.Test(t, func(t *testing.T) {
			orders, r := make(rotctld, 100), New("127.0.0.1:1")
			r.Steer(newMast(360, 90), func() (Position, bool) { return Position{90, 45}, steered })
			stop := wait.Background(network.Simulated(t.Context(), orders), func(ctx context.Context) {
				r.Run(ctx, linklog.New(zap.NewNop(), "uhf", "rotctld", "127.0.0.1:1"))
			})
			time.Sleep(5 * time.Second)
			if at, known := r.State().Near(time.Now()); !known || at != (Position{10, 20}) {
				t.Errorf("it is at %v, known %v", at, known)
			}
			stop()
			var got []string
			for len(orders) > 0 {
				got = append(got, <-orders)
			}
			if !slices.Equal(slices.Compact(got), want) {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}
